#include "cagecore/measures/order.hpp"

#include <array>

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

using Harmonics = std::array<double, 7>;

// The real spherical harmonics of degree 3 of a unit vector, up to one common factor.
void add_harmonics(Vec3 u, Harmonics& sum) {
  const double a = std::sqrt(2.5), b = std::sqrt(15.0), c = std::sqrt(1.5);
  const double xx = u.x * u.x, yy = u.y * u.y, zz = u.z * u.z;
  const Harmonics y{a * u.y * (3 * xx - yy), 2 * b * u.x * u.y * u.z, c * u.y * (5 * zz - 1),
                    u.z * (5 * zz - 3),      c * u.x * (5 * zz - 1),  b * u.z * (xx - yy),
                    a * u.x * (xx - 3 * yy)};
  for (std::size_t m = 0; m < y.size(); ++m) sum[m] += y[m];
}

double product(const Harmonics& a, const Harmonics& b) {
  double sum = 0;
  for (std::size_t m = 0; m < a.size(); ++m) sum += a[m] * b[m];
  return sum;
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
  const double cosine = dot(unit(cross(axis, near)), unit(cross(axis, far)));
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

}  // namespace

WaterOrder find_water_order(Run& run, Span<Vec3> oxygens, Span<Vec3> hydrogens, const Box& box,
                            double cutoff) {
  const Bonds bonds = find_bonds(run, oxygens, {}, box, cutoff, 180, 4 * cutoff);
  const Sites& sites = *bonds.sites;
  const std::size_t n = sites.size();
  auto vector = [&](std::size_t water, const Dart& dart) {
    return sites.position(dart.water, dart.shift) - sites.positions[water];
  };
  WaterOrder order{Array<double>(n), Array<double>(hydrogens.empty() ? 0 : n), Array<Index>(n),
                   Array<Chill>(n)};
  Array<Harmonics> q3(n);
  Array<Vec3> arms(hydrogens.size());
  run.loop(n, [&](std::size_t water) {
    const std::size_t i = sites.order[water];
    Vec3 directions[max_bonds];
    Index count = 0;
    Harmonics sum{};
    for (const Dart& dart : bonds.darts[water]) {
      add_harmonics(directions[count++] = unit(vector(water, dart)), sum);
    }
    const double scale = 1 / std::sqrt(product(sum, sum));
    for (std::size_t m = 0; m < sum.size(); ++m) q3[water][m] = sum[m] * scale;
    order.neighbours[i] = count;
    order.f3[i] = angular_order({directions, count});
    for (std::size_t h = 0; h < 2 && !arms.empty(); ++h) {
      arms[2 * water + h] = box.wrap(hydrogens[2 * i + h] - oxygens[i]);
    }
  });
  run.loop(n, [&](std::size_t water) {
    const Span<Dart> darts = bonds.darts[water];
    int staggered = 0, eclipsed = 0;
    double torsions = 0;
    for (const Dart& dart : darts) {
      const double c = product(q3[water], q3[dart.water]);
      staggered += c < -0.8;
      eclipsed += (c > -0.35) & (c < 0.25);
      if (arms.empty()) continue;
      torsions +=
          torsion_order(&arms[2 * water], &arms[2 * std::size_t{dart.water}], vector(water, dart));
    }
    const std::size_t i = sites.order[water];
    order.chill[i] = darts.size() == 4 ? classify(staggered, eclipsed) : Chill::other;
    if (!arms.empty()) order.f4[i] = darts.empty() ? NAN : torsions / darts.size();
  });
  return order;
}

GuestOrder find_guest_order(Run& run, Span<Vec3> guests, Span<Vec3> oxygens, const Box& box) {
  constexpr double guest_reach = 9, water_reach = 6;
  constexpr int least_waters = 5;
  GuestOrder order{Array<Index>(guests.size(), 0)};
  if (guests.empty()) return order;
  const CellList near_guests(run, guests, box, guest_reach),
      near_waters(run, oxygens, box, water_reach);
  const Sites& sites = near_guests.sites();

  // Within 45° of the axis: the square of the cosine is at least a half.
  auto in_cone = [](double along, double length2, double axis2) {
    return (along > 0) & (2 * along * along >= length2 * axis2);
  };
  Array<Index> pairs;
  collect(run, even_blocks(guests.size(), 256), pairs, [&] {
    return [&, waters = std::vector<Vec3>()](Index guest, Array<Index>& out) mutable {
      waters.clear();
      near_waters.for_each_near(sites.positions[guest], [&](Node, Vec3 v) { waters.push_back(v); });
      if (waters.size() < least_waters) return;
      near_guests.for_each_near(sites.positions[guest], [&](Node other, Vec3 axis) {
        if (other.key() <= make_key(guest, 0)) return;
        int between = 0;
        for (const Vec3 water : waters) {
          const Vec3 back = axis - water;
          between += (norm2(back) <= water_reach * water_reach) &
                     in_cone(dot(water, axis), norm2(water), norm2(axis)) &
                     in_cone(dot(back, axis), norm2(back), norm2(axis));
        }
        if (between >= least_waters)
          out.insert(out.end(), {sites.order[guest], sites.order[other.water]});
      });
    };
  });
  for (const Index guest : pairs) ++order.links[guest];
  order.mcg1 = largest_cluster(run, pairs, order.links, 1);
  order.mcg3 = largest_cluster(run, pairs, order.links, 3);
  return order;
}

}  // namespace cagecore
