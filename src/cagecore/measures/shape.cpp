#include "cagecore/measures/shape.hpp"

#include "cagecore/cages/polyhedron.hpp"

namespace cagecore {
namespace {

// The share of the vertices, less the face's own, on the fuller side of its plane.
double fuller_side(Span<Vec3> points, Span<Local> face, Vec3 middle, Vec3 normal) {
  const double level = dot(middle, normal);
  int below = 0;
  for (const Vec3 point : points) below += dot(point, normal) < level;
  for (const Local vertex : face) below -= dot(points[vertex], normal) < level;
  const auto others = static_cast<int>(points.size() - face.size());
  return others == 0 ? 1 : double(std::max(below, others - below)) / others;
}

class ShapeMeter {
 public:
  explicit ShapeMeter(const Cages& cages) : cages_(cages) {}

  void operator()(Index cage, Array<Shape>& shapes) {
    const Sites& sites = *cages_.sites;
    body_.load(sites, cages_.surfaces, cage);
    const Span<Vec3> points = body_.points();
    Shape shape{-points[cages_.first_vertex(cage)], 0, body_.volume(), 0, 0, 1, 0};
    edges_.assign(points.size(), 0);
    double n_faces = 0;
    for (const Span<Local> face : body_.faces()) {
      const Vec3 middle = body_.face_centre(face);
      Vec3 normal{0, 0, 0}, from = points[face.back()] - middle;
      for (const Local vertex : face) {
        const Vec3 to = points[vertex] - middle, twice_area = cross(std::exchange(from, to), to);
        shape.area += norm(twice_area) / 2;
        normal += twice_area;
        ++edges_[vertex];
      }
      shape.face_radius += norm(middle);
      shape.convexity = std::min(shape.convexity, fuller_side(points, face, middle, normal));
      ++n_faces;
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      shape.vertex_radius += norm(points[i]);
      shape.zeta_v += edges_[i] >= 3;
    }
    shape.vertex_radius /= points.size();
    shape.zeta_v /= points.size();
    shape.face_radius /= n_faces;
    shapes.push_back(shape);
  }

 private:
  const Cages& cages_;
  Polyhedron body_;
  std::vector<int> edges_;
};

}  // namespace

Array<Shape> measure_shapes(Run& run, const Cages& cages) {
  cages.sites->need_positions();
  Array<Shape> shapes;
  collect(run, even_blocks(cages.size(), 256), shapes, [&] { return ShapeMeter(cages); });
  return shapes;
}

Array<double> ring_deviations(Run& run, const Rings& rings) {
  rings.sites().need_positions();
  Array<double> deviations(rings.size());
  run.loop(rings.size(),
           [&](std::size_t ring) { deviations[ring] = Polygon(rings, ring).deviation(); });
  return deviations;
}

}  // namespace cagecore
