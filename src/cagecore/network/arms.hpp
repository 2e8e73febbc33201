// The O-H vectors of the waters, and the angle test of a hydrogen bond.
#pragma once

#include "cagecore/geometry/lanes.hpp"
#include "cagecore/geometry/sites.hpp"

namespace cagecore {

// A distance or angle that equals its limit in the file's decimals is a bond, however the
// subtraction and the wrapping happened to round. In ångström.
constexpr double bond_rounding = 1e-12;

// The two O-H vectors of one water.
struct Arms {
  double x[2], y[2], z[2];

  Vec3 operator[](int i) const { return {x[i], y[i], z[i]}; }
};

// By site. `oxygens` and `hydrogens` are in the caller's order, with two hydrogens for each oxygen
// in any image. Empty if `hydrogens` is.
inline Array<Arms> find_arms(Run& run, const Sites& sites, Span<Vec3> oxygens,
                             Span<Vec3> hydrogens) {
  Array<Arms> arms(hydrogens.size() / 2);
  // Squared: a shorter O-H is already the nearest image.
  const double whole = std::pow(sites.box.least_width() / 2, 2);
  run.loop(arms.size(), [=, out = arms.data(), order = Span<Index>(sites.order),
                         &box = sites.box](std::size_t site) {
    const std::size_t water = order[site], ahead = order[std::min(site + 16, order.size() - 1)];
    prefetch(&oxygens[ahead]);
    prefetch(&hydrogens[2 * ahead]);
    prefetch(&hydrogens[2 * ahead + 1].z);
    const Vec3 oxygen = oxygens[water];
    Vec3 first = hydrogens[2 * water] - oxygen, second = hydrogens[2 * water + 1] - oxygen;
    if (norm2(first) + norm2(second) >= whole) first = box.wrap(first), second = box.wrap(second);
    out[site] = {{first.x, second.x}, {first.y, second.y}, {first.z, second.z}};
  });
  return arms;
}

// Whether an O-H of either water is within some angle of the line to the other's oxygen.
class AngleTest {
 public:
  // No vector is longer than `cutoff`.
  AngleTest(double degrees, double cutoff)
      : cosine2_(cos_degrees(degrees) * std::abs(cos_degrees(degrees))),
        tolerance_((2 * std::abs(cos_degrees(degrees)) * cutoff + bond_rounding) * bond_rounding) {}

  // Squares that keep their signs spare all square roots.
  bool operator()(const Arms& from, const Arms& to, Vec3 vector) const {
    const double least = cosine2_ * norm2(vector) - tolerance_;
    Lanes most{};
    for (int first = 0; first < 4; first += Lanes::size) {
      const auto arms =
          Vec3Lanes::of([&](int i) { return (first + i < 2 ? from : to)[(first + i) % 2]; });
      const Lanes along = dot(arms, Vec3Lanes::all(vector)) *
                          Lanes::of([&](int i) { return first + i < 2 ? 1 : -1; });
      most = max(along * abs(along) - norm2(arms) * least, most);
    }
    return sum_of(most) > 0;
  }

 private:
  double cosine2_, tolerance_;
};

}  // namespace cagecore
