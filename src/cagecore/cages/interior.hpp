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
    Vec3 centre;
  };
  // Of a few faces: across the ray, and along it. Single precision only picks the faces to test.
  static constexpr std::size_t at_once = 8;
  struct Boxes {
    float low_x[at_once], high_x[at_once], low_y[at_once], high_y[at_once], high_z[at_once];
  };

  void find_outlines();
  int winding_of(const Outline& outline, Vec3 point) const;

  const Polyhedron* body_ = nullptr;
  // All as seen along the ray.
  Array<Vec3> seen_;         // the vertices
  Array<Outline> outlines_;  // empty until the first point
  Array<Boxes> boxes_;
};

}  // namespace cagecore
