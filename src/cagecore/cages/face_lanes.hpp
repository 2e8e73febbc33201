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

  // Calls visit(twice the area, as a vector along the normal) for each triangle. It is zero for the
  // corners that a face lacks.
  template <class Visit>
  void for_each_triangle(Visit visit) const {
    Vec3Lanes from = corners[most_corners - 1] - centres;
    for (int k = 0; k < most_corners; ++k) {
      const Vec3Lanes to = corners[k] - centres;
      visit(cross(from, to));
      from = to;
    }
  }
};

template <class Visit>
void for_each_face_lanes(const Polyhedron& body, Visit visit) {
  const Span<Vec3> points = body.points();
  FaceLanes lanes;
  for (auto next = body.faces().begin(), end = body.faces().end(); next != end;) {
    Span<Local> faces[Lanes::size];
    lanes.count = 0;
    lanes.most_corners = 6;  // a constant is never mispredicted
    for (int i = 0; i < Lanes::size; ++i) {
      faces[i] = next != end ? *next : faces[std::max(i - 1, 0)];
      if (next != end) ++next, ++lanes.count;
      lanes.most_corners = std::max(lanes.most_corners, int(faces[i].size()));
    }
    lanes.sizes = Lanes::of([&](int i) { return int(faces[i].size()); });
    Vec3Lanes sum{};
    for (int k = 0; k < lanes.most_corners; ++k) {
      lanes.corners[k] = Vec3Lanes::of(
          [&](int i) { return points[faces[i][std::min<std::size_t>(k, faces[i].size() - 1)]]; });
      sum = sum + lanes.corners[k] * is_below(Lanes::all(k), lanes.sizes);
    }
    lanes.centres = sum * (1 / lanes.sizes);
    visit(std::as_const(lanes));
  }
}

}  // namespace cagecore
