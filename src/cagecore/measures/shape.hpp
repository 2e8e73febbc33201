// The size and form of cages and rings, as FSICA defines them.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Laid out as a row of an (n, 9) array of doubles.
struct Shape {
  Vec3 centre;  // from the cage's first listed water
  double area, volume, vertex_radius, face_radius;
  // Over all faces, the least share of the other vertices on the fuller side of the face's plane.
  double convexity;
  double zeta_v;  // the share of vertices with three or more edges
};

Array<Shape> measure_shapes(Run& run, const Cages& cages);

// For each ring, the furthest that a water lies from its plane.
Array<double> ring_deviations(Run& run, const Rings& rings);

}  // namespace cagecore
