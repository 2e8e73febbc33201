// The finders of face-saturated cages. All take chordless rings.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// FSICA's census without its grid, by following the walls of each void.
Cages find_cages_fsica(Run& run, const Rings& rings);

// FSICA as published (Guo et al., Phys. Chem. Chem. Phys. 13, 12048, 2011): what can be seen from
// each point of a grid, and from each water with at most two bonds, within `radius`.
Cages find_cages_grid(Run& run, const Rings& rings, double spacing, double radius);

// cagen (Jicun Li, 2022): the rings seen from a point `offset` ångström off each side of each ring,
// at most `angle` degrees from its normal.
Cages find_cages_cagen(Run& run, const Rings& rings, double offset, double angle);

// What FSICA sees from each of some points, whether it is closed or not.
struct HydrationShells {
  Ragged<Index> waters;  // by the caller's numbering, ascending
  Array<double> zeta_v, zeta_e;

  auto columns() { return std::tie(waters, zeta_v, zeta_e); }
};

HydrationShells find_hydration_shells(Run& run, const Rings& rings, Span<Vec3> points,
                                      double radius);

}  // namespace cagecore
