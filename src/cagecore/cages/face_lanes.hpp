// The faces of a polyhedron, a few at a time, with FSICA's triangles from each edge to the centre
// of its face.
#pragma once

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/geometry/lanes.hpp"

namespace cagecore {

struct FaceLanes {
  int count;  // of lanes that have a face of their own; the others repeat the last
  int most_corners;
  Lanes sizes;
  Vec3Lanes centres;
  Vec3Lanes corners[max_ring_size];  // a smaller face repeats its last

  // 1 for the faces that have a k-th corner, and else 0.
  Lanes have(int k) const {
    return k < min_ring_size ? Lanes::all(1) : is_below(Lanes::all(k), sizes);
  }

  // Calls visit(k) for the corners. Nearly always there are six, and those calls are unrolled.
  template <class Visit>
  void for_each_corner(Visit visit) const {
    visit(0), visit(1), visit(2), visit(3), visit(4), visit(5);
    for (int k = 6; k < most_corners; ++k) visit(k);
  }

  // Calls visit(twice the area as a vector along the normal, whether the face has it) for each
  // triangle. The vector is zero for the corners that a face lacks.
  template <class Visit>
  void for_each_triangle(Visit visit) const {
    Vec3Lanes from = corners[most_corners - 1] - centres;
    for_each_corner([&](int k) {
      const Vec3Lanes to = corners[k] - centres;
      visit(cross(from, to), have(k));
      from = to;
    });
  }
};

template <class Visit>
void for_each_face_lanes(const Polyhedron& body, Visit visit) {
  const Vec3* const points = body.points().begin();
  FaceLanes lanes;
  for (const Local *next = body.faces().begin().at, *end = body.faces().end().at; next != end;) {
    const Local* faces[Lanes::size];  // at their sizes
    lanes.count = 0;
    lanes.most_corners = 6;
    for (int i = 0; i < Lanes::size; ++i) {
      const bool is_own = i == 0 || next != end;
      faces[i] = is_own ? next : faces[std::max(i - 1, 0)];
      next = faces[i] + 1 + *faces[i];
      lanes.count += is_own;
      lanes.most_corners = std::max<int>(lanes.most_corners, *faces[i]);
    }
    lanes.sizes = Lanes::of([&](int i) { return int{*faces[i]}; });
    Vec3Lanes sum{};
    lanes.for_each_corner([&](int k) {
      lanes.corners[k] = Vec3Lanes::of([&](int i) {
        return points[faces[i][k < min_ring_size ? k + 1 : std::min<int>(k + 1, *faces[i])]];
      });
      sum = k < min_ring_size ? sum + lanes.corners[k] : sum + lanes.corners[k] * lanes.have(k);
    });
    lanes.centres = sum * (1 / lanes.sizes);
    visit(std::as_const(lanes));
  }
}

}  // namespace cagecore
