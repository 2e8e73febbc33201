// The optional tests by which GRADE and cagen drop deformed rings.
#pragma once

#include <limits>

#include "cagecore/network/rings.hpp"

namespace cagecore {

// The defaults keep every ring.
struct RingFilter {
  static constexpr double unlimited = std::numeric_limits<double>::infinity();

  // GRADE's convexity: a pentagon's diagonals, and a hexagon's long ones, must exceed these.
  double pentagon_diagonal = -unlimited;
  double hexagon_diagonal = -unlimited;
  // GRADE's planarity, for pentagons and hexagons: fanned into triangles from one water, each
  // triangle folds less than this from the next, in degrees. Any water may be the one, so that the
  // answer does not depend on their order.
  double theta = unlimited;
  // cagen's planarity: the furthest a water may lie from the ring's plane.
  double deviation = unlimited;
};

Rings filter_rings(Run& run, const Rings& rings, const RingFilter& filter);

}  // namespace cagecore
