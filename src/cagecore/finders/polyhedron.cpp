#include "cagecore/finders/polyhedron.hpp"

namespace cagecore {

void Polyhedron::load(const Sites& sites, const Surfaces& surfaces, std::size_t cage) {
  faces_ = surfaces.faces(cage);
  points_.clear();
  Vec3 sum{0, 0, 0};
  for (const Node vertex : surfaces.vertices[cage]) sum += points_.emplace_back(sites.position(vertex));
  centre_ = sum / static_cast<double>(points_.size());
  for (Vec3& point : points_) point -= centre_;
}

Vec3 Polyhedron::face_centre(Span<Local> face) const {
  Vec3 sum{0, 0, 0};
  for (const Local vertex : face) sum += points_[vertex];
  return sum / static_cast<double>(face.size());
}

double Polyhedron::mean_edge() const {
  double sum = 0, count = 0;
  for_each_triangle([&](Vec3, Vec3 a, Vec3 b) {
    sum += norm(b - a);
    ++count;
  });
  return sum / count;
}

double Polyhedron::volume() const {
  double sum = 0;
  for_each_triangle([&](Vec3 middle, Vec3 a, Vec3 b) { sum += dot(middle, cross(a, b)); });
  return sum / 6;
}

}  // namespace cagecore
