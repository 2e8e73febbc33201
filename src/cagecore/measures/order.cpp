#include "cagecore/measures/order.hpp"

#include <array>
#include <numeric>

#include "cagecore/base/simd.hpp"
#include "cagecore/measures/harmonics.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/profile.hpp"

namespace cagecore {
namespace {

double angular_order(Span<Vec3> directions) {
  double sum = 0, pairs = 0;
  for (std::size_t i = 0; i < directions.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j, ++pairs) {
      const double cosine = dot(directions[i], directions[j]);
      const double deviation = cosine * std::abs(cosine) + 1.0 / 9;
      sum += deviation * deviation;
    }
  }
  return pairs > 0 ? sum / pairs : NAN;
}

// The H-O···O-H torsion φ, taking on each water the hydrogen further from the other oxygen.
struct Torsion {
  double product, lengths2;  // of the normals to its two planes

  // From the two waters' O-H vectors and the vector from one oxygen to the other.
  static Torsion of(const Vec3* mine, const Vec3* theirs, Vec3 axis) {
    const Vec3 near = mine[norm2(mine[1] - axis) > norm2(mine[0] - axis)];
    const Vec3 far = theirs[norm2(theirs[1] + axis) > norm2(theirs[0] + axis)];
    const Vec3 first = cross(axis, near), second = cross(axis, far);
    return {dot(first, second), norm2(first) * norm2(second)};
  }

  // cos 3φ
  double order() const {
    const double cosine = lengths2 > 0 ? product / std::sqrt(lengths2) : 0;
    return (4 * cosine * cosine - 3) * cosine;
  }
};

void measure_waters(Run& run, Neighbours& neighbours, OrderParameters& order) {
  const Frame& frame = neighbours.frame();
  const Bonds& pairs = *neighbours.within_cutoff(run);
  const Sites& sites = *pairs.sites;
  const std::size_t n = sites.size();
  order.f3.resize(n);
  order.f4.resize(frame.hydrogens.empty() ? 0 : n);
  order.n_neighbours.resize(n);
  order.chill.resize(n);
  auto vector = [&](std::size_t water, const Dart& dart) {
    return sites.position(dart.water, dart.shift) - sites.positions[water];
  };
  const Span<Vec3> arms = neighbours.arms(run);
  Array<Harmonics<3>> q3(n);
  Array<double> lengths(n), torsions(arms.empty() ? 0 : pairs.darts.values.size());
  // Square roots and divisions overlap only in a flat loop, so each step takes a block of waters.
  const Blocks blocks = even_blocks(n, 256);
  auto measure_block = [&](std::size_t block) {
    const Index begin = blocks[block], end = blocks[block + 1];
    const Index* const offsets = pairs.darts.offsets.data();
    const Index first = offsets[begin], count = offsets[end] - first;
    const Dart* const darts = &pairs.darts.values[first];
    Array<Vec3> vectors(count);
    // A torsion is the same from both its ends, so the lower water works it out for both.
    Array<std::pair<Index, Index>> upward(count + 1);  // a water and one of its darts
    std::size_t n_upward = 0;
    for (Index water = begin; water < end; ++water) {
      for (Index k = offsets[water] - first; k < offsets[water + 1] - first; ++k) {
        vectors[k] = vector(water, darts[k]);
        upward[n_upward] = {water, k};
        n_upward += darts[k].water >= water;
      }
    }
    upward.resize(arms.empty() ? 0 : n_upward);
    Array<Torsion> angles(upward.size());
    Array<double> orders(upward.size());
    for (std::size_t j = 0; j < upward.size(); ++j) {
      const auto [water, k] = upward[j];
      const std::size_t other = darts[k].water;
      angles[j] = Torsion::of(&arms[2 * std::size_t{water}], &arms[2 * other], vectors[k]);
    }
    for (std::size_t j = 0; j < upward.size(); ++j) orders[j] = angles[j].order();
    for (std::size_t j = upward.size(); j-- > 0;) {
      const Index k = upward[j].second;
      torsions[first + k] = torsions[pairs.dart(darts[k].water, darts[k].back)] = orders[j];
    }
    for (Vec3& each : vectors) each = unit(each);
    for (Index water = begin; water < end; ++water) {
      const Span<Vec3> directions(vectors.data() + (offsets[water] - first),
                                  pairs.darts[water].size());
      Harmonics<3> sum{};
      for (const Vec3 direction : directions) sum.add(direction);
      q3[water] = sum;
      order.n_neighbours[sites.order[water]] = Index(directions.size());
      // With the usual number as a constant, its loops are unrolled.
      order.f3[sites.order[water]] = directions.size() == 4 ? angular_order({directions.begin(), 4})
                                                            : angular_order(directions);
    }
    for (Index water = begin; water < end; ++water) {
      lengths[water] = std::sqrt(q3[water].dot(q3[water]));
    }
  };
  run.for_each(blocks.size() - 1,
               [&](std::size_t block, int) { with_best_simd([&] { measure_block(block); }); });
  run.loop(n, [&](std::size_t water) {
    const Span<Dart> darts = pairs.darts[water];
    const std::size_t i = sites.order[water];
    int staggered = 0, eclipsed = 0;
    for (std::size_t k = 0; k < 4 && darts.size() == 4; ++k) {
      const Index other = darts[k].water;
      const double c = q3[water].dot(q3[other]), one = lengths[water] * lengths[other];
      staggered += c < -0.8 * one;
      eclipsed += (c > -0.35 * one) & (c < 0.25 * one);
    }
    order.chill[i] = classify_chill(staggered, eclipsed);
    if (arms.empty()) return;
    const double* const first = &torsions[pairs.darts.offsets[water]];
    order.f4[i] =
        darts.empty() ? NAN : std::accumulate(first, first + darts.size(), 0.0) / darts.size();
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

Chill classify_chill(int staggered, int eclipsed) {
  if (eclipsed == 4) return Chill::hydrate;
  if (eclipsed == 3) return Chill::interfacial_hydrate;
  if (staggered == 4) return Chill::cubic_ice;
  if (staggered == 3) return eclipsed == 1 ? Chill::hexagonal_ice : Chill::interfacial_ice;
  return staggered == 2 ? Chill::interfacial_ice : Chill::other;
}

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

  const Profile profile = profile_of(input);
  Record& lists = record.object("profile");
  profile.add_slabs(lists);
  if (input.has_cages) profile.add_cages(input.table.shapes(run), lists);
  profile.add_order(order, lists);
}

}  // namespace cagecore
