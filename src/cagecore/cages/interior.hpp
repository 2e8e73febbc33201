// Whether points lie inside a polyhedron's surface of triangles.
#pragma once

#include "cagecore/cages/polyhedron.hpp"

namespace cagecore {

// Counts windings along a ray. Each face is first seen along that ray as a box, and only the few
// whose boxes the ray enters are tested.
class Interior {
 public:
  // `body` must stay as it is while points are tested.
  void load(const Polyhedron& body) {
    body_ = &body;
    outlines_.clear();
  }
  // The point is relative to the body's centre.
  bool contains(Vec3 point);

 private:
  struct Outline {
    Span<Local> face;
    Vec3 low, high;  // across the ray, and along it
  };

  void find_outlines();

  const Polyhedron* body_ = nullptr;
  Array<Vec3> seen_;               // the vertices, as seen along the ray
  std::vector<Outline> outlines_;  // empty until the first point
};

}  // namespace cagecore
