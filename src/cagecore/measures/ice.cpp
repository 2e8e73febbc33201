#include "cagecore/measures/ice.hpp"

#include "cagecore/geometry/row_lanes.hpp"
#include "cagecore/measures/harmonics.hpp"
#include "cagecore/measures/ice_cages.hpp"
#include "cagecore/measures/water_report.hpp"

namespace cagecore {
namespace {

// Unlike OVITO's rule in order.cpp, it takes the four nearest of the neighbours, its limits are
// included, and an interfacial water needs the support of a neighbour. By the caller's numbering.
Array<Chill> classify_by_paper(Run& run, const Bonds& pairs, Span<FourNearest> nearest) {
  const std::size_t n = nearest.size();
  Array<UnitQ3> q3(n);
  for_each_tile<Lanes::size>(run, n, [&](Tile tile) {
    const RowLanes rows(pairs.darts.offsets, tile);
    Harmonics<3> sums;
    for (Index k = 0; k < 4; ++k) {
      const auto each = Vec3Lanes::of([&](int i) { return nearest[tile[i]].directions[k]; });
      sums.add(each * rows.have(k), rows.have(k));
    }
    store_unit(sums, tile, q3);
  });
  struct BondTally {
    std::uint8_t staggered, eclipsed;
  };
  Array<BondTally> tallies(n);
  for_each_tile<1>(run, n, [&](Tile tile) {
    const Index site = tile.first;
    BondTally tally{0, 0};
    for (int k = 0; k < 4 && pairs.darts[site].size() >= 4; ++k) {
      const double c = q3[site].dot(q3[nearest[site].sites[k]]);
      tally.staggered += c <= -0.8;
      tally.eclipsed += (c >= -0.35) & (c <= 0.25);
    }
    tallies[site] = tally;
  });
  Array<Chill> classes(n);
  run.loop(n, [&](std::size_t site) {
    const auto [staggered, eclipsed] = tallies[site];
    Chill one = classify_chill(staggered, eclipsed);
    if (one == Chill::interfacial_ice) {
      const auto supports = [&, least = staggered == 2 ? 3 : 2](Index other) {
        return tallies[other].staggered >= least;
      };
      const auto& others = nearest[site].sites;
      if (std::none_of(others.begin(), others.end(), supports)) one = Chill::other;
    }
    classes[pairs.sites->order[site]] = one;
  });
  return classes;
}

// The search's rings, unless those may lack some hexagons.
IceCages ice_cages_of(Run& run, const MeasureInput& input) {
  const NetworkOptions& options = input.network;
  if (options.min_ring <= 6 && options.max_ring >= 6 && !options.filtered) {
    return find_ice_cages(run, input.rings);
  }
  return find_ice_cages(run, find_rings(run, input.rings.bonds, 6, 6, false));
}

}  // namespace

void record_ice(Run& run, const MeasureInput& input, Record& record) {
  Record& out = record.object("ice");
  WaterReport report(run, input, record);
  const IceCages cages = ice_cages_of(run, input);
  const Sites& sites = input.rings.sites();
  Array<IceClass> classes(input.table.frame().oxygens.size(), IceClass::other);
  auto add = [&](const char* key, const auto& found, IceClass bit) {
    double count = 0;
    for (const auto& cage : found) {
      Vec3 sum{0, 0, 0};
      for (const Node node : cage) {
        const Index water = sites.order[node.water];
        if (water < classes.size()) classes[water] = IceClass(int(classes[water]) | int(bit));
        if (input.owned) sum += sites.position(node);
      }
      count += !input.owned || input.owned->zone(sum / double(cage.size()));
    }
    out.add_count(key, count);
  };
  add("hexagonal_cages", cages.hexagonal, IceClass::hexagonal);
  add("diamond_cages", cages.diamond, IceClass::cubic);
  const auto [other, hexagonal, cubic, mixed] =
      report.add_classes("ice", classes, ice_class_names, out.object("classes"));
  out.add_mean("cubicity", cubic + mixed / 2, cubic + hexagonal + mixed);

  const Bonds& pairs = *input.table.neighbours().within_cutoff(run);
  report.add_classes("ice_chill",
                     classify_by_paper(run, pairs, input.table.waters.four_nearest(run)),
                     chill_names, out.object("chill"));
}

}  // namespace cagecore
