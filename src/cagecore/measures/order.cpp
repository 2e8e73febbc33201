#include "cagecore/measures/order.hpp"

#include <array>
#include <numeric>

#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/profile.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

using Harmonics = std::array<double, 7>;

// Adds the real spherical harmonics of degree 3 of a unit vector, less their constant factors.
void add_harmonics(Vec3 u, Harmonics& sum) {
  const double xx = u.x * u.x, yy = u.y * u.y, zz5 = 5 * u.z * u.z;
  const Harmonics y{u.y * (3 * xx - yy), u.x * u.y * u.z, u.y * (zz5 - 1),    u.z * (zz5 - 3),
                    u.x * (zz5 - 1),     u.z * (xx - yy), u.x * (xx - 3 * yy)};
  for (std::size_t m = 0; m < y.size(); ++m) sum[m] += y[m];
}

// The squares of those factors, up to a common one.
constexpr Harmonics weights{2.5, 60, 1.5, 1, 1.5, 15, 2.5};

double product(const Harmonics& a, const Harmonics& b) {
  auto term = [&](std::size_t m) { return weights[m] * a[m] * b[m]; };
  return ((term(0) + term(1)) + (term(2) + term(3))) + ((term(4) + term(5)) + term(6));
}

Chill classify(int staggered, int eclipsed) {
  if (eclipsed == 4) return Chill::hydrate;
  if (eclipsed == 3) return Chill::interfacial_hydrate;
  if (staggered == 4) return Chill::cubic_ice;
  if (staggered == 3) return eclipsed == 1 ? Chill::hexagonal_ice : Chill::interfacial_ice;
  return staggered == 2 ? Chill::interfacial_ice : Chill::other;
}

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

// cos 3φ for the H-O···O-H torsion, taking on each water the hydrogen further from the other
// oxygen. The arguments are the two waters' O-H vectors and the vector from one oxygen to the
// other.
double torsion_order(const Vec3* mine, const Vec3* theirs, Vec3 axis) {
  const Vec3 near = mine[norm2(mine[1] - axis) > norm2(mine[0] - axis)];
  const Vec3 far = theirs[norm2(theirs[1] + axis) > norm2(theirs[0] + axis)];
  const Vec3 first = cross(axis, near), second = cross(axis, far);
  const double lengths = std::sqrt(norm2(first) * norm2(second));
  const double cosine = lengths > 0 ? dot(first, second) / lengths : 0;
  return (4 * cosine * cosine - 3) * cosine;
}

Index largest_cluster(Run& run, Span<Index> pairs, const Array<Index>& links, Index least) {
  DisjointSets sets(run, links.size());
  run.loop(pairs.size() / 2, [&](std::size_t pair) {
    const Index a = pairs[2 * pair], b = pairs[2 * pair + 1];
    if (links[a] >= least && links[b] >= least) sets.join(a, b);
  });
  std::vector<Index> sizes(links.size() + 1, 0);
  for (Index guest = 0; guest < links.size(); ++guest)
    sizes[sets.root(guest)] += links[guest] >= least;
  return *std::max_element(sizes.begin(), sizes.end());
}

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
  Array<Vec3> arms(frame.hydrogens.size());
  run.loop(arms.size() / 2, [&](std::size_t water) {
    const std::size_t i = sites.order[water];
    arms[2 * water] = frame.box.wrap(frame.hydrogens[2 * i] - frame.oxygens[i]);
    arms[2 * water + 1] = frame.box.wrap(frame.hydrogens[2 * i + 1] - frame.oxygens[i]);
  });
  Array<Harmonics> q3(n);
  Array<double> lengths(n), torsions(arms.empty() ? 0 : pairs.darts.values.size());
  // Square roots and divisions overlap only in a flat loop, so each step takes a block of waters.
  const Blocks blocks = even_blocks(n, 256);
  run.for_each(blocks.size() - 1, [&](std::size_t block, int) {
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
    for (std::size_t j = arms.empty() ? 0 : n_upward; j-- > 0;) {
      const auto [water, k] = upward[j];
      const std::size_t other = darts[k].water;
      torsions[first + k] = torsions[pairs.dart(darts[k].water, darts[k].back)] =
          torsion_order(&arms[2 * std::size_t{water}], &arms[2 * other], vectors[k]);
    }
    for (Vec3& each : vectors) each = unit(each);
    for (Index water = begin; water < end; ++water) {
      const Span<Vec3> directions(vectors.data() + (offsets[water] - first),
                                  pairs.darts[water].size());
      Harmonics sum{};
      for (const Vec3 direction : directions) add_harmonics(direction, sum);
      q3[water] = sum;
      order.n_neighbours[sites.order[water]] = Index(directions.size());
      order.f3[sites.order[water]] = angular_order(directions);
    }
    for (Index water = begin; water < end; ++water) {
      lengths[water] = std::sqrt(product(q3[water], q3[water]));
    }
  });
  run.loop(n, [&](std::size_t water) {
    const Span<Dart> darts = pairs.darts[water];
    const std::size_t i = sites.order[water];
    int staggered = 0, eclipsed = 0;
    for (std::size_t k = 0; k < 4 && darts.size() == 4; ++k) {
      const Index other = darts[k].water;
      const double c = product(q3[water], q3[other]), one = lengths[water] * lengths[other];
      staggered += c < -0.8 * one;
      eclipsed += (c > -0.35 * one) & (c < 0.25 * one);
    }
    order.chill[i] = classify(staggered, eclipsed);
    if (arms.empty()) return;
    const double* const first = &torsions[pairs.darts.offsets[water]];
    order.f4[i] =
        darts.empty() ? NAN : std::accumulate(first, first + darts.size(), 0.0) / darts.size();
  });
}

// Lists the pairs of guests that have enough waters between them.
class GuestLinker {
 public:
  GuestLinker(const BallGrid& guests, const BallGrid& waters)
      : guests_(guests.sites()), near_guests_(guests), near_waters_(waters) {}

  void operator()(Index guest, Array<Index>& pairs) {
    const Span<Hit> waters = near_waters_(guests_.positions[guest], water_reach);
    if (waters.size() < least_waters) return;
    for (Array<float>& column : rough_) column.assign((waters.size() + 3) / 4 * 4, 0);
    for (std::size_t i = 0; i < waters.size(); ++i) {
      rough_[0][i] = float(waters[i].vector.x);
      rough_[1][i] = float(waters[i].vector.y);
      rough_[2][i] = float(waters[i].vector.z);
      rough_[3][i] = float(norm2(waters[i].vector));
    }
    std::fill(rough_[3].begin() + waters.size(), rough_[3].end(), 1e3f);  // in no cone
    for (const auto& [other, axis] : near_guests_(guests_.positions[guest], guest_reach, guest)) {
      if (other.key() <= make_key(guest, 0) || !are_linked(waters, axis)) continue;
      pairs.push_back(guests_.order[guest]);
      pairs.push_back(guests_.order[other.water]);
    }
  }

 private:
  using Hit = BallQuery::Hit;
  static constexpr double guest_reach = 9, water_reach = 6;
  static constexpr std::size_t least_waters = 5;

  // Within 45° of the axis: the square of the cosine is at least a half.
  static bool in_cone(double along, double length2, double axis2) {
    return (along > 0) & (2 * along * along >= length2 * axis2);
  }

  static bool is_between(Vec3 water, Vec3 axis) {
    const Vec3 back = axis - water;
    return in_cone(dot(water, axis), norm2(water), norm2(axis)) &&
           in_cone(dot(back, axis), norm2(back), norm2(axis)) &&
           norm2(back) <= water_reach * water_reach;
  }

  // Single precision, in a loop that compilers vectorise, settles all but the closest cases.
  bool are_linked(Span<Hit> waters, Vec3 axis) const {
    constexpr float margin = 0.05f;  // some ten times the rounding of terms of up to 2·9⁴
    const float x = float(axis.x), y = float(axis.y), z = float(axis.z), axis2 = float(norm2(axis));
    const auto& [xs, ys, zs, lengths2] = rough_;
    unsigned surely = 0, perhaps = 0;
    for (std::size_t i = 0; i < xs.size(); ++i) {
      const float along = xs[i] * x + ys[i] * y + zs[i] * z, rest = axis2 - along;
      const float back2 = rest - along + lengths2[i];
      const float excess = std::min(std::min(2 * along * std::abs(along) - lengths2[i] * axis2,
                                             2 * rest * std::abs(rest) - back2 * axis2),
                                    100 * (float(water_reach * water_reach) - back2));
      surely += excess > margin;
      perhaps += excess > -margin;
    }
    if ((surely >= least_waters) == (perhaps >= least_waters)) return surely >= least_waters;
    return std::size_t(std::count_if(waters.begin(), waters.end(), [&](const Hit& water) {
             return is_between(water.vector, axis);
           })) >= least_waters;
  }

  const Sites& guests_;
  BallQuery near_guests_, near_waters_;
  std::array<Array<float>, 4> rough_;  // x, y, z and squared length of the vector to each water
};

void measure_guests(Run& run, Neighbours& neighbours, OrderParameters& order) {
  order.guest_links.assign(neighbours.frame().guests.size(), 0);
  if (order.guest_links.empty()) return;
  const BallGrid &guests = neighbours.guest_grid(run), &waters = neighbours.water_grid(run);
  Array<Index> pairs;
  collect(run, even_blocks(order.guest_links.size(), 256), pairs,
          [&] { return GuestLinker(guests, waters); });
  for (const Index guest : pairs) ++order.guest_links[guest];
  order.mcg1 = largest_cluster(run, pairs, order.guest_links, 1);
  order.mcg3 = largest_cluster(run, pairs, order.guest_links, 3);
}

}  // namespace

OrderParameters measure_order(Run& run, Neighbours& neighbours) {
  OrderParameters order;
  measure_waters(run, neighbours, order);
  measure_guests(run, neighbours, order);
  return order;
}

void OrderParameters::summarise(Record& out) const {
  double f3_sum = 0, f3_waters = 0, f4_sum = 0, f4_ends = 0;
  std::array<std::size_t, chill_names.size()> classes{};
  for (std::size_t water = 0; water < f3.size(); ++water) {
    const Index count = n_neighbours[water];
    ++classes[std::size_t(chill[water])];
    if (count > 1) {
      f3_sum += f3[water];
      ++f3_waters;
    }
    if (count > 0 && !f4.empty()) {
      f4_sum += f4[water] * count;
      f4_ends += count;
    }
  }
  out.add_mean("f3", f3_sum, f3_waters);
  out.add_mean("f4", f4_sum, f4_ends);
  for (std::size_t i = 0; i < classes.size(); ++i) {
    out.object("chill").add_count(chill_names[i], classes[i]);
  }
  for (const auto& [key, size] : {std::pair("mcg", mcg1), std::pair("mcg3", mcg3)}) {
    guest_links.empty() ? out.set_real(key, NAN) : out.add_count(key, size);
  }
}

void record_order(Run& run, const MeasureInput& input, Record& record) {
  const OrderParameters order = measure_order(run, input.table.neighbours());
  order.summarise(record.object("order"));
  if (input.options.count("profile") == 0) return;
  Array<Vec3> centres;
  for (const Shape& shape : input.table.shapes(run)) centres.push_back(shape.centre);
  record_profile(input.table.frame(), centres, order, int(input.options.at("profile")),
                 std::size_t(input.options.at("bins")), record.object("profile"));
}

}  // namespace cagecore
