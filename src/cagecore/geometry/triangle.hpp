// Whether a line of sight passes through a triangle.
#pragma once

#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// Möller and Trumbore's test, for the segment from the origin to `target`. Edges count as hits, so
// that no line slips between two triangles of an ideal crystal.
inline bool crosses(Vec3 target, Vec3 corner, Vec3 a, Vec3 b) {
  constexpr double slack = 1e-9;
  const Vec3 first = a - corner, second = b - corner, p = cross(target, second);
  const double scale = 1 / dot(first, p);
  const double u = -dot(corner, p) * scale;
  if (!(u >= -slack && u <= 1 + slack)) return false;
  const Vec3 q = cross(first, corner);
  const double v = dot(target, q) * scale, along = dot(second, q) * scale;
  return v >= -slack && u + v <= 1 + slack && along > 0 && along < 1 - slack;
}

}  // namespace cagecore
