// The methods. Each is a function from rings to cages, with a folder for its paper.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Each method reads only its own. Lengths are in ångström, and angles in degrees.
struct FinderOptions {
  int chords;  // how many faces of an SEC may have one
  double grid_spacing, grid_radius;
  double ray_offset, ray_angle;
  bool without_ice;  // for search_cages, after any method
  Finish finish = Finish::whole;
};

using Finder = Cages (*)(Run&, const Rings&, const FinderOptions&);

// All standard edge-saturated cages, less repeats: by iterative cup overlap (Hao et al., J. Phys.
// Chem. B 125, 1282, 2021), and by the hierarchical topology of rings (Liu et al., Nanotechnol.
// Rev. 11, 699, 2022).
Cages find_cages_ico(Run& run, const Rings& rings, const FinderOptions& options);
Cages find_cages_htr(Run& run, const Rings& rings, const FinderOptions& options);

// The others find face-saturated cages, and take chordless rings.

// FSICA's cages without its grid, by following the walls of each void.
Cages find_cages_fsica(Run& run, const Rings& rings, const FinderOptions& options);

// FSICA as published (Guo et al., Phys. Chem. Chem. Phys. 13, 12048, 2011): what can be seen from
// each point of a grid, and from each water with at most two bonds, within `grid_radius`.
Cages find_cages_grid(Run& run, const Rings& rings, const FinderOptions& options);

// cagen (Jicun Li, 2022): the rings seen from a point `ray_offset` off each side of each ring, at
// most `ray_angle` from its normal.
Cages find_cages_cagen(Run& run, const Rings& rings, const FinderOptions& options);

// What FSICA sees from each of some points, whether it is closed or not.
struct HydrationShells {
  Ragged<Index> waters;  // by the caller's numbering, ascending
  Array<double> zeta_v, zeta_e;

  auto columns() { return std::tie(waters, zeta_v, zeta_e); }
};

HydrationShells find_hydration_shells(Run& run, const Rings& rings, Span<Vec3> points,
                                      double radius);

}  // namespace cagecore
