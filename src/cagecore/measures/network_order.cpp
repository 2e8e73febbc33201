#include "cagecore/measures/network_order.hpp"

#include "cagecore/geometry/row_lanes.hpp"
#include "cagecore/measures/half_cages.hpp"
#include "cagecore/measures/water_clusters.hpp"
#include "cagecore/measures/water_report.hpp"

namespace cagecore {
namespace {

// Errington and Debenedetti's q: 1 in a regular tetrahedron, and on average 0 in a gas.
double tetrahedral_order(const FourNearest& four) {
  double sum = 0;
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < i; ++j) {
      const double deviation = dot(four.directions[i], four.directions[j]) + 1.0 / 3;
      sum += deviation * deviation;
    }
  }
  return four.is_whole() ? 1 - 3.0 / 8 * sum : NAN;
}

// For each site j: the chains i-j-k-l of neighbours whose dihedral is within 35° of cis.
Array<Index> count_planar_chains(Run& run, const Bonds& pairs) {
  const Ragged<Dart>& darts = pairs.darts;
  const double least_cosine2 = cos_degrees(35) * cos_degrees(35);
  const Array<Vec3> vectors = dart_vectors(run, pairs);
  // The first dart of a pair counts for both. The pair itself has a normal of zero, and so is in
  // no chain twice.
  const Array<Index> firsts = first_darts(run, pairs);
  Array<Index> on_dart(vectors.size()), counts(darts.size());
  for_each_tile<Lanes::size>(run, firsts.size(), [&](Tile tile) {
    const RowLanes tails(darts.offsets, [&](int i) { return pairs.origin(firsts[tile[i]]); });
    const RowLanes heads(darts.offsets, [&](int i) { return darts.values[firsts[tile[i]]].water; });
    const Vec3Lanes axis = Vec3Lanes::of([&](int i) { return vectors[firsts[tile[i]]]; });
    auto normal = [&](const RowLanes& rows, Index k) {
      const auto each = Vec3Lanes::of([&](int i) { return vectors[rows.place(i, k)]; });
      return cross(axis, each) * rows.have(k);
    };
    Vec3Lanes far[max_bonds];
    Lanes far_lengths2[max_bonds], count{};
    for (Index l = 0; l < heads.longest; ++l) far_lengths2[l] = norm2(far[l] = normal(heads, l));
    for (Index k = 0; k < tails.longest; ++k) {
      const Vec3Lanes near = normal(tails, k);
      const Lanes least = norm2(near) * least_cosine2;
      for (Index l = 0; l < heads.longest; ++l) {
        const Lanes along = dot(near, far[l]);
        count +=
            if_below(along * along, least * far_lengths2[l], Lanes{}, is_below(Lanes{}, along));
      }
    }
    for (int i = 0; i < Lanes::size; ++i) {
      on_dart[firsts[tile[i]]] = on_dart[pairs.reverse(firsts[tile[i]])] = Index(int(count[i]));
    }
  });
  run.loop(darts.size(), [&](std::size_t j) {
    counts[j] = 0;
    for (Index i = darts.offsets[j]; i < darts.offsets[j + 1]; ++i) counts[j] += on_dart[i];
  });
  return counts;
}

// The seeds of DHOP and their neighbours (Li et al., PNAS 117, 24701, 2020), by the caller's
// numbering.
Array<std::uint8_t> find_dhop_waters(Run& run, const Bonds& pairs) {
  const Array<Index> chains = count_planar_chains(run, pairs);
  auto qualifies = [&](std::size_t site) { return chains[site] == 11 || chains[site] == 12; };
  Array<std::uint8_t> seeds(chains.size());
  run.loop(chains.size(), [&](std::size_t site) {
    int support = 0;
    for (const Dart& dart : pairs.darts[site]) support += qualifies(dart.water);
    seeds[pairs.sites->order[site]] = qualifies(site) && support >= 3;
  });
  return with_neighbours(run, pairs, seeds);
}

void record_bonds(const MeasureInput& input, WaterReport& report, Record& out) {
  const Bonds& bonds = *input.rings.bonds;
  Array<double> each(input.table.frame().oxygens.size());
  std::array<double, max_bonds + 1> counts{};
  for (std::size_t site = 0; site < bonds.darts.size(); ++site) {
    const Index water = bonds.sites->order[site];
    if (water >= each.size()) continue;  // an additive
    each[water] = bonds.darts[site].size();
    counts[bonds.darts[site].size()] += input.owns_water(water);
  }
  report.add("bonds", each);
  Record& coordination = out.object("coordination");
  for (std::size_t n = 0; n < counts.size(); ++n) {
    if (counts[n] > 0) coordination.add_count(std::to_string(n), counts[n]);
  }
}

// A water has an equal share of each chordless ring through it.
void record_rings(const MeasureInput& input, WaterReport& report, Record& out) {
  const Rings& rings = input.rings;
  const std::size_t n_waters = input.table.frame().oxygens.size();
  const bool has_all = !input.owned && n_waters == rings.sites().size();
  std::array<std::size_t, max_ring_size + 1> corners{};  // that are owned, by the size of the ring
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    const Span<Corner> own = rings.corners[ring];
    std::size_t count = own.size();
    for (std::size_t i = 0; i < own.size() && !has_all; ++i) {
      const Index water = rings.sites().order[own[i].water];
      count -= water >= n_waters || !input.owns_water(water);
    }
    corners[own.size()] += rings.has_chord[ring] ? 0 : count;
  }
  double shares = 0;
  for (int size = min_ring_size; size <= max_ring_size; ++size)
    shares += double(corners[size]) / size;
  if (report.needs("rings")) report.add("rings", count_rings_through(rings, n_waters));
  out.add_mean("rings_per_water", shares, input.n_owned_waters());
}

}  // namespace

Array<double> count_rings_through(const Rings& rings, std::size_t n_waters) {
  Array<double> through(n_waters, 0);
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    for (const Corner& corner : rings.corners[ring]) {
      const Index water = rings.sites().order[corner.water];
      if (!rings.has_chord[ring] && water < n_waters) ++through[water];
    }
  }
  return through;
}

Array<double> tetrahedral_orders(Run& run, CageTable& table) {
  const Span<Index> order = table.neighbours().water_cells(run).sites().order;
  const Array<FourNearest>& nearest = table.waters.four_nearest(run);
  Array<double> values(nearest.size());
  run.loop(nearest.size(),
           [&](std::size_t site) { values[order[site]] = tetrahedral_order(nearest[site]); });
  return values;
}

void record_network(Run& run, const MeasureInput& input, Record& record) {
  Record& out = record.object("network");
  WaterReport report(run, input, record);
  const Bonds& pairs = *input.table.neighbours().within_cutoff(run);
  Array<double> values = tetrahedral_orders(run, input.table);
  report.add_with_mean("tetrahedral", values, out);
  record_bonds(input, report, out);
  record_rings(input, report, out);
  if (input.has_cages) record_half_cages(run, input, out);

  Array<std::uint8_t> in_dhop = find_dhop_waters(run, pairs);
  std::copy(in_dhop.begin(), in_dhop.end(), values.begin());
  report.add("dhop", values);
  input.clear_unowned(in_dhop);
  out.add_count("dhop", largest_cluster(run, pairs, in_dhop));
}

}  // namespace cagecore
