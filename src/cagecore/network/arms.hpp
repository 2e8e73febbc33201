// The O-H vectors of the waters.
#pragma once

#include "cagecore/geometry/sites.hpp"

namespace cagecore {

// The two O-H vectors of one water.
struct Arms {
  double x[2], y[2], z[2];

  Vec3 operator[](int i) const { return {x[i], y[i], z[i]}; }
};

// By site. `oxygens` and `hydrogens` are in the caller's order, with two hydrogens for each oxygen
// in any image. Empty if `hydrogens` is.
Array<Arms> find_arms(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens);

}  // namespace cagecore
