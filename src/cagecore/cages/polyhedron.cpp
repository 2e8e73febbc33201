#include "cagecore/cages/polyhedron.hpp"

namespace cagecore {

void Polyhedron::load(const Sites& sites, const Surfaces& surfaces, std::size_t cage) {
  faces_ = surfaces.faces(cage);
  const Span<Node> vertices = surfaces.vertices[cage];
  points_.resize(vertices.size());
  Vec3 *const points = points_.data(), sum{0, 0, 0};
  const Vec3* const positions = sites.positions.data();
  int any_shift = 0;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    sum += points[i] = positions[vertices[i].water];
    any_shift |= vertices[i].shift;
  }
  if (any_shift != 0) {
    sum = {0, 0, 0};
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      sum += points[i] += sites.box.translation(vertices[i].shift);
    }
  }
  const Vec3 centre = centre_ = sum / static_cast<double>(vertices.size());
  double most = 0;
  for (Vec3& point : points_) most = std::max(norm2(point -= centre), most);
  radius2_ = most;
}

double Polyhedron::mean_edge() const {
  double sum = 0, count = 0;
  for_each_triangle([&](Vec3, Vec3 a, Vec3 b) {
    sum += norm(b - a);
    ++count;
  });
  return sum / count;
}

// The triangles of a face have its centre in common, and two edges' cross products make one.
double Polyhedron::volume() const {
  double sum = 0;
  for (const Span<Local> face : faces_) {
    Vec3 area{0, 0, 0}, corners{0, 0, 0}, before = points_[face.back()];
    for (std::size_t i = 0; i < face.size(); i += 2) {
      const Vec3 here = points_[face[i]], after = points_[face[std::min(i + 1, face.size() - 1)]];
      area += cross(here, after - before);
      corners += here + after;
      before = after;
    }
    corners -= before * static_cast<int>(face.size() % 2);
    sum += dot(corners, area) / static_cast<int>(face.size());
  }
  return sum / 6;
}

// Mostly a triangle from each face is enough, since they all turn the same way.
int Polyhedron::orientation() const {
  int n_faces = 0, votes = 0;
  for (const Span<Local> face : faces_) {
    const std::size_t size = face.size();
    const double cone =
        dot(points_[face[0]], cross(points_[face[(size + 1) / 3]], points_[face[2 * size / 3]]));
    votes += (cone > 1) - (cone < -1);  // Å³
    ++n_faces;
  }
  const double sign = std::abs(votes) == n_faces ? votes : volume();
  return (sign > 0) - (sign < 0);
}

}  // namespace cagecore
