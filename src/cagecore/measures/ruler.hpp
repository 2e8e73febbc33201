// What a profile is measured along: a box vector, the distance from a point, or that from some
// atoms. Lengths are in ångström.
#pragma once

#include <functional>
#include <optional>

#include "cagecore/measures/slabs.hpp"

namespace cagecore {

// The values of the option "profile" that follow the three axes.
constexpr int radial_profile = 3, distance_profile = 4;

struct Ruler {
  static Ruler along(const Frame& frame, int axis, std::size_t bins);
  // Up to half the box's width. A centre of NaN leaves all bins empty.
  static Ruler about(const Frame& frame, Vec3 centre, std::size_t bins);
  static Ruler from_anchors(const Frame& frame, std::size_t bins);

  // From 0 at one end to 1 at the other; NaN beyond it.
  std::function<double(Vec3)> place_of;
  Array<double> positions, volumes;  // of each bin
  std::optional<Slabs> slabs;        // if the bins are flat
};

}  // namespace cagecore
