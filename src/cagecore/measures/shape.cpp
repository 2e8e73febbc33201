#include "cagecore/measures/shape.hpp"

#include "cagecore/cages/face_lanes.hpp"
#include "cagecore/geometry/row_lanes.hpp"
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
    const std::size_t n_before = shapes.face_areas.size();
    for_each_face_lanes(body_, [&](const FaceLanes& faces) {
      Lanes areas{};
      Vec3Lanes normals{};
      faces.for_each_triangle([&](const Vec3Lanes& triangle) {
        areas += norm(triangle) * 0.5;
        normals = normals + triangle;
      });
      const Lanes cones = dot(faces.centres, normals) / Lanes::all(6), radii = norm(faces.centres);
      const Lanes shares = fuller_sides(faces, normals);
      for (int i = 0; i < faces.count; ++i) {
        shapes.face_areas.push_back(areas[i]);
        shape.area += areas[i];
        shape.volume += cones[i];
        shape.face_radius += radii[i];
        shape.convexity = std::min(shape.convexity, shares[i]);
      }
    });
    for (const Vec3 point : points) shape.vertex_radius += norm(point);
    shape.vertex_radius /= points.size();
    shape.zeta_v = double(n_saturated(cage)) / points.size();
    shape.face_radius /= shapes.face_areas.size() - n_before;
    shapes.each.push_back(shape);
  }

  // The vertices that have three or more faces.
  std::size_t n_saturated(Index cage) {
    const std::size_t count = body_.points().size();
    if (cages_.kinds[cage] == Kind::sec && !cages_.are_cups) return count;
    n_faces_.assign(count, 0);
    for (const Span<Local> face : body_.faces()) {
      for (const Local vertex : face) ++n_faces_[vertex];
    }
    return std::count_if(n_faces_.begin(), n_faces_.end(), [](int n) { return n >= 3; });
  }

  // For each face, the share of the other vertices that are on the fuller side of its plane.
  Lanes fuller_sides(const FaceLanes& faces, const Vec3Lanes& normals) const {
    const Lanes levels = dot(faces.centres, normals);
    Lanes below{}, own{};
    for (const Vec3 point : body_.points())
      below += is_below(dot(Vec3Lanes::all(point), normals), levels);
    for (int k = 0; k < faces.most_corners; ++k) {
      own +=
          is_below(dot(faces.corners[k], normals), levels) * is_below(Lanes::all(k), faces.sizes);
    }
    const Lanes others = Lanes::all(int(body_.points().size())) - faces.sizes;
    const Lanes fuller = max(below - own, others - (below - own));
    return if_below(Lanes{}, abs(others), fuller / others, Lanes::all(1));
  }

  const Cages& cages_;
  const Frame& frame_;
  Polyhedron body_;
  std::vector<int> n_faces_;  // at each vertex
};

// 1 for each ring of up to six waters that is planar, as Polygon::deviation would say.
Lanes are_planar(const Rings& rings, const SiteLanes& sites, const RowLanes& rows) {
  auto corner = [&](Index k) {
    return sites.images([&](int i) { return rings.corners.values[rows.place(i, k)]; });
  };
  const Vec3Lanes origin = corner(0);
  Vec3Lanes points[6], area{};  // the corners that a ring lacks are at the origin
  for (Index k = 1; k < 6; ++k) points[k] = (corner(k) - origin) * rows.have(k);
  for (const int k : {2, 4}) area = area + cross(points[k], points[k + 1] - points[k - 1]);
  Lanes sum{}, low{}, high{};
  for (int k = 1; k < 6; ++k) {
    const Lanes height = dot(points[k], area);
    sum += height;
    low = min(low, height);
    high = max(high, height);
  }
  const Lanes furthest = max(rows.sizes * high - sum, sum - rows.sizes * low);
  const Lanes limit = rows.sizes * rows.sizes * planar_deviation * planar_deviation * norm2(area);
  return if_below(limit, furthest * furthest, Lanes{}, Lanes::all(1));
}

struct Planarity {
  double planar, judged;  // rings
};

template <class Owns>
Planarity count_planar(Run& run, const Rings& rings, Owns owns) {
  rings.sites().need_positions();
  std::atomic<std::size_t> planar{0}, judged{0};
  for_each_run(run, rings.size(), [&](Index begin, Index end) {
    const SiteLanes sites(rings.sites());
    Lanes planar_here{}, judged_here{};
    for (Tile tile{begin, end - 1}; tile.first < end; tile.first += Lanes::size) {
      const RowLanes rows(rings.corners.offsets, tile);
      const Lanes counts =
          Lanes::of([&](int i) {
            return int{tile.first + i < end} & !rings.has_chord[tile[i]] & owns(tile[i]);
          }) *
          (rows.have(3) - rows.have(6));
      planar_here += are_planar(rings, sites, rows) * counts;
      judged_here += counts;
    }
    planar += std::size_t(sum_of(planar_here));
    judged += std::size_t(sum_of(judged_here));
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
