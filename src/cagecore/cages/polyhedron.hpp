// One closed surface laid out in space.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Meant to be kept and loaded again and again, so that it allocates once.
class Polyhedron {
 public:
  void load(const Sites& sites, const Surfaces& surfaces, std::size_t cage);

  // The mean of the vertices.
  Vec3 centre() const { return centre_; }
  // These are all relative to the centre.
  Span<Vec3> points() const { return points_; }
  Vec3 face_centre(Span<Local> face) const {
    Vec3 sum{0, 0, 0};
    for (const Local vertex : face) sum += points_[vertex];
    return sum / static_cast<int>(face.size());
  }

  Faces faces() const { return faces_; }
  double mean_edge() const;
  // Negative if the faces turn clockwise as seen from outside.
  double volume() const;
  // The sign of that.
  int orientation() const;
  // The distance of the furthest vertex from the centre.
  double radius() const { return std::sqrt(radius2_); }

  // Calls visit(face centre, a, b) for each edge ab of each face: FSICA's triangles.
  template <class Visit>
  void for_each_triangle(Visit visit) const {
    for (const Span<Local> face : faces_) {
      const Vec3 middle = face_centre(face);
      Local from = face.back();
      for (const Local to : face) visit(middle, points_[std::exchange(from, to)], points_[to]);
    }
  }

 private:
  Vec3 centre_{};
  double radius2_ = 0;
  Array<Vec3> points_;
  Faces faces_{{}};
};

}  // namespace cagecore
