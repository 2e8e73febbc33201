#include "cagecore/measures/order.hpp"

#include <array>
#include <numeric>

#include "cagecore/geometry/row_lanes.hpp"
#include "cagecore/measures/harmonics.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/profile.hpp"

namespace cagecore {
namespace {

// For each dart, cos 3φ of the H-O···O-H torsion, which takes on each water the hydrogen further
// from the other oxygen.
Array<double> find_torsions(Run& run, const Bonds& pairs, Span<Arms> arms) {
  const Sites& sites = *pairs.sites;
  const SiteLanes lanes(sites);
  const Array<Index> firsts = first_darts(run, pairs);
  Array<double> torsions(2 * pairs.size());
  for_each_tile<Lanes::size>(run, firsts.size(), [&](Tile tile) {
    Index backs[Lanes::size], tails[Lanes::size];
    Dart darts[Lanes::size];
    for (int i = 0; i < Lanes::size; ++i) {
      darts[i] = pairs.darts.values[firsts[tile[i]]];
      backs[i] = pairs.dart(darts[i].water, darts[i].back);
      tails[i] = pairs.darts.values[backs[i]].water;
    }
    const Vec3Lanes axis = lanes.images([&](int i) { return darts[i]; }) -
                           Vec3Lanes::of([&](int i) { return sites.positions[tails[i]]; });
    auto further_arm = [&](auto water_of, const Vec3Lanes& other) {
      const auto first = Vec3Lanes::of([&](int i) { return arms[water_of(i)][0]; });
      const auto last = Vec3Lanes::of([&](int i) { return arms[water_of(i)][1]; });
      return if_below(norm2(first - other), norm2(last - other), last, first);
    };
    const Vec3Lanes near = cross(axis, further_arm([&](int i) { return tails[i]; }, axis));
    const Vec3Lanes far =
        cross(axis, further_arm([&](int i) { return darts[i].water; }, Vec3Lanes{} - axis));
    const Lanes lengths2 = norm2(near) * norm2(far);
    const Lanes cosine = if_below(Lanes{}, lengths2, dot(near, far) / sqrt(lengths2), Lanes{});
    const Lanes order = (cosine * 4 * cosine - 3) * cosine;
    for (int i = 0; i < Lanes::size; ++i) torsions[firsts[tile[i]]] = torsions[backs[i]] = order[i];
  });
  return torsions;
}

// For each water, the mean of its torsions.
Array<double> find_f4(Run& run, const Bonds& pairs, Span<Arms> arms) {
  const Array<double> torsions = find_torsions(run, pairs, arms);
  Array<double> f4(pairs.sites->size());
  for_each_tile<Lanes::size>(run, f4.size(), [&](Tile tile) {
    const RowLanes rows(pairs.darts.offsets, tile);
    Lanes sum{};
    for (Index k = 0; k < rows.longest; ++k) {
      sum += Lanes::of([&](int i) { return torsions[rows.place(i, k)]; }) * rows.have(k);
    }
    const Lanes mean = if_below(Lanes{}, rows.sizes, sum / rows.sizes, Lanes::all(NAN));
    for (int i = 0; i < Lanes::size; ++i) f4[pairs.sites->order[tile[i]]] = mean[i];
  });
  return f4;
}

void measure_waters(Run& run, Neighbours& neighbours, OrderParameters& order) {
  const Bonds& pairs = *neighbours.within_cutoff(run);
  const Sites& sites = *pairs.sites;
  const Dart* const darts = pairs.darts.values.data();
  const std::size_t n = sites.size();
  if (!neighbours.frame().hydrogens.empty()) {
    order.f4 = find_f4(run, pairs, neighbours.take_arms(run));
  }
  order.f3.resize(n);
  order.n_neighbours.resize(n);
  order.chill.resize(n);
  Array<UnitQ3> q3(n);
  const SiteLanes lanes(sites);
  for_each_tile<Lanes::size>(run, n, [&](Tile tile) {
    const RowLanes rows(pairs.darts.offsets, tile);
    const Vec3Lanes here = lanes.at(tile);
    Vec3Lanes directions[max_bonds];
    Harmonics<3> sums;
    Lanes f3{};
    for (Index k = 0; k < rows.longest; ++k) {
      const Lanes counts = rows.have(k);
      const Vec3Lanes there = lanes.images([&](int i) { return darts[rows.place(i, k)]; });
      sums.add(directions[k] = unit(there - here) * counts, counts);
      for (Index j = 0; j < k; ++j) {
        const Lanes cosine = dot(directions[k], directions[j]);
        const Lanes deviation = cosine * abs(cosine) + 1.0 / 9;
        f3 += deviation * deviation * counts;
      }
    }
    store_unit(sums, tile, q3);
    const Lanes n_pairs = rows.sizes * (rows.sizes - 1) * 0.5, null = Lanes::all(NAN);
    f3 = if_below(Lanes{}, n_pairs, f3 / n_pairs, null);
    for (int i = 0; i < Lanes::size; ++i) {
      const Index water = sites.order[tile[i]];
      order.n_neighbours[water] = Index(int(rows.sizes[i]));
      order.f3[water] = f3[i];
    }
  });
  for_each_tile<1>(run, n, [&](Tile tile) {
    const Index water = tile.first;
    const Span<Dart> row = pairs.darts[water];
    Lanes tally{};  // 1 for each staggered bond, and 8 for each eclipsed one
    static_assert(Bonds::spare_darts >= 4);
    for (int first = 0; first < 4; first += Lanes::size) {
      const Lanes c = sums_of([&](int i) { return q3[water].products(q3[row[first + i].water]); });
      tally += is_below(c, Lanes::all(-0.8)) +
               if_below(Lanes::all(-0.35), c, if_below(c, Lanes::all(0.25), Lanes::all(8), Lanes{}),
                        Lanes{});
    }
    const int both = int(sum_of(tally)), staggered = both % 8, eclipsed = both / 8;
    const int counts = row.size() == 4;
    order.chill[sites.order[water]] = classify_chill(counts * staggered, counts * eclipsed);
  });
}

// Adds the means and counts over the waters that `owns` accepts.
template <class Owns>
void record_waters(const OrderParameters& order, Owns owns, Record& out) {
  double f3_sum = 0, f3_waters = 0, f4_sum = 0, f4_ends = 0;
  std::array<std::size_t, chill_names.size()> classes{};
  for (std::size_t water = 0; water < order.f3.size(); ++water) {
    if (!owns(water)) continue;
    const Index count = order.n_neighbours[water];
    ++classes[std::size_t(order.chill[water])];
    if (count > 1) {
      f3_sum += order.f3[water];
      ++f3_waters;
    }
    if (count > 0 && !order.f4.empty()) {
      f4_sum += order.f4[water] * count;
      f4_ends += count;
    }
  }
  out.add_mean("f3", f3_sum, f3_waters);
  out.add_mean("f4", f4_sum, f4_ends);
  for (std::size_t i = 0; i < classes.size(); ++i) {
    out.object("chill").add_count(chill_names[i], classes[i]);
  }
}

}  // namespace

OrderParameters measure_water_order(Run& run, Neighbours& neighbours) {
  OrderParameters order;
  measure_waters(run, neighbours, order);
  return order;
}

Array<std::uint8_t> with_neighbours(Run& run, const Bonds& pairs, Span<std::uint8_t> chosen) {
  const Array<Index>& order = pairs.sites->order;
  Array<std::uint8_t> more(chosen.size());
  run.loop(order.size(), [&](std::size_t site) {
    std::uint8_t is_near = chosen[order[site]];
    for (const Dart& dart : pairs.darts[site]) is_near |= chosen[order[dart.water]];
    more[order[site]] = is_near;
  });
  return more;
}

OrderParameters measure_order(Run& run, Neighbours& neighbours, const McgLimits& limits) {
  OrderParameters order = measure_water_order(run, neighbours);
  order.guest_links = find_guest_links(run, neighbours, limits);
  return order;
}

void OrderParameters::summarise(Run& run, Record& out) const {
  record_waters(*this, [](std::size_t) { return true; }, out);
  record_mcg(run, guest_links, {}, out);
}

void record_order(Run& run, const MeasureInput& input, Record& record) {
  OrderParameters& order = input.table.waters.order(run);
  order.guest_links = input.table.waters.guest_links(run, McgLimits(input.options));
  Record& out = record.object("order");
  record_waters(order, [&](std::size_t water) { return input.owns_water(water); }, out);
  if (input.block) {
    add_block_to_mcg(run, order.guest_links, input);
  } else {
    record_mcg(run, order.guest_links, input.owned ? input.owned->guests : Span<std::uint8_t>(),
               out);
  }
  if (input.options.count("profile") == 0) return;

  const Profile profile = profile_of(run, input);
  Record& lists = record.object("profile");
  profile.add_slabs(lists);
  if (input.has_cages) profile.add_cages(run, input.table, lists);
  profile.add_order(order, lists);
  profile.add_contents(run, input.table, input.has_cages, lists);
}

}  // namespace cagecore
