#include "cagecore/measures/shape.hpp"

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/geometry/point_tiles.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

// A ring is planar if no water is further from its plane than this, in ångström. The threshold is
// ours: it gives FSICA's fractions, 1 in a hydrate and 0.14 in the liquid.
constexpr double planar_deviation = 0.35;

// With the cage's lowest water where the frame has it. `body` holds the cage.
Vec3 centre_of(const Cages& cages, Index cage, const Polyhedron& body, const Frame& frame) {
  const std::size_t first = cages.first_vertex(cage);
  const Index water = cages.sites->order[cages.surfaces.vertices[cage][first].water];
  return frame.vertex(water) - body.points()[first];
}

class ShapeMeter {
 public:
  ShapeMeter(const Cages& cages, const Frame& frame) : cages_(cages), frame_(frame) {}

  void operator()(Index cage, Shapes& shapes) {
    with_best_simd([&] { measure(cage, shapes); });
  }

 private:
  void measure(Index cage, Shapes& shapes) {
    const Sites& sites = *cages_.sites;
    body_.load(sites, cages_.surfaces, cage);
    const Span<Vec3> points = body_.points();
    Shape shape{centre_of(cages_, cage, body_, frame_), 0, 0, 0, 0, 1, 0};
    edges_.assign(points.size(), 0);
    tiles_.assign(points);
    double n_faces = 0;
    for (const Span<Local> face : body_.faces()) {
      const Vec3 middle = body_.face_centre(face);
      double area = 0;
      Vec3 normal{0, 0, 0}, from = points[face.back()] - middle;
      for (const Local vertex : face) {
        const Vec3 to = points[vertex] - middle, twice_area = cross(std::exchange(from, to), to);
        area += norm(twice_area) / 2;
        normal += twice_area;
        ++edges_[vertex];
      }
      shapes.face_areas.push_back(area);
      shape.area += area;
      shape.volume += dot(middle, normal) / 6;
      shape.face_radius += norm(middle);
      shape.convexity = std::min(shape.convexity, fuller_side(face, middle, normal));
      ++n_faces;
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      shape.vertex_radius += norm(points[i]);
      shape.zeta_v += edges_[i] >= 3;
    }
    shape.vertex_radius /= points.size();
    shape.zeta_v /= points.size();
    shape.face_radius /= n_faces;
    shapes.each.push_back(shape);
  }

  // The share of the vertices, less the face's own, on the fuller side of its plane.
  double fuller_side(Span<Local> face, Vec3 middle, Vec3 normal) const {
    auto is_below = [normal, level = dot(middle, normal)](Vec3 point) {
      return dot(point, normal) < level;
    };
    int below = tiles_.count(is_below);
    for (const Local vertex : face) below -= is_below(body_.points()[vertex]);
    const auto others = static_cast<int>(body_.points().size() - face.size());
    return others == 0 ? 1 : double(std::max(below, others - below)) / others;
  }

  const Cages& cages_;
  const Frame& frame_;
  Polyhedron body_;
  PointTiles tiles_;  // of its vertices
  std::vector<int> edges_;
};

// As Polygon::deviation would say, but unrolled, and with no square root or division.
template <int size>
bool is_planar(const Sites& sites, const Corner* corners) {
  const Vec3 origin = sites.position(corners[0].node());
  Vec3 points[size] = {}, area{0, 0, 0};
  for (int i = 1; i < size; ++i) points[i] = sites.position(corners[i].node()) - origin;
  for (int i = 2; i < size; i += 2)
    area += cross(points[i], points[(i + 1) % size] - points[i - 1]);
  double sum = 0, low = 0, high = 0;
  for (int i = 1; i < size; ++i) {
    const double height = dot(points[i], area);
    sum += height;
    low = std::min(low, height);
    high = std::max(high, height);
  }
  const double furthest = std::max(size * high - sum, sum - size * low);
  return furthest * furthest <= size * size * planar_deviation * planar_deviation * norm2(area);
}

struct Planarity {
  double planar, judged;  // rings
};

template <class Owns>
Planarity count_planar(Run& run, const Rings& rings, Owns owns) {
  rings.sites().need_positions();
  std::atomic<std::size_t> planar{0}, judged{0};
  const Blocks parts = even_blocks(rings.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    std::size_t planar_here = 0, judged_here = 0;
    for (Index ring = parts[part]; ring < parts[part + 1]; ++ring) {
      const std::size_t size = rings.corners[ring].size();
      if (rings.has_chord[ring] || size < 4 || size > 6 || !owns(ring)) continue;
      const Corner* const corners = rings.corners[ring].begin();
      planar_here += size == 5   ? is_planar<5>(rings.sites(), corners)
                     : size == 6 ? is_planar<6>(rings.sites(), corners)
                                 : is_planar<4>(rings.sites(), corners);
      ++judged_here;
    }
    planar += planar_here;
    judged += judged_here;
  });
  return {double(planar), double(judged)};
}

}  // namespace

Array<Vec3> find_centres(Run& run, const Cages& cages, const Frame& frame) {
  Array<Vec3> centres;
  collect(run, even_blocks(cages.size(), 256), centres, [&] {
    return [&, body = Polyhedron()](Index cage, Array<Vec3>& out) mutable {
      body.load(*cages.sites, cages.surfaces, cage);
      out.push_back(centre_of(cages, cage, body, frame));
    };
  });
  return centres;
}

Shapes measure_shapes(Run& run, const Cages& cages, const Frame& frame) {
  Shapes shapes;
  collect(run, even_blocks(cages.size(), 256), shapes, [&] { return ShapeMeter(cages, frame); });
  return shapes;
}

Array<double> ring_deviations(Run& run, const Rings& rings) {
  rings.sites().need_positions();
  Array<double> deviations(rings.size());
  run.loop(rings.size(),
           [&](std::size_t ring) { deviations[ring] = Polygon(rings, ring).deviation(); });
  return deviations;
}

double planar_fraction(Run& run, const Rings& rings) {
  const auto [planar, judged] = count_planar(run, rings, [](Index) { return true; });
  return judged > 0 ? planar / judged : NAN;
}

void record_shape(Run& run, const MeasureInput& input, Record& record) {
  record.object("shape");  // for the means of its columns, which come before the next key
  const auto [planar, judged] =
      count_planar(run, input.rings, [&](Index ring) { return input.owns_ring(ring); });
  record.add_mean("planar_rings", planar, judged);
}

}  // namespace cagecore
