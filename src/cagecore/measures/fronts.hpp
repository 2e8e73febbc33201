// Where a slab of solid meets the liquid.
#pragma once

#include "cagecore/geometry/frame.hpp"

namespace cagecore {

// In ångström, across one box vector.
struct SolidSlab {
  double thickness = 0;
  // Its lower face and then its upper, each in the box; but not one against gas, a wall or nothing.
  Array<double> fronts;
  Array<double> faces;  // both, whatever they meet; or none
  int n_slabs = 0;      // this one, and any others that are as thick as a cage
};

// The largest stretch in which over half of the waters are `solid`, which has a flag for each.
SolidSlab find_slab(const Frame& frame, Span<std::uint8_t> solid, int axis);

}  // namespace cagecore
