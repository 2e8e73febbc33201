#include "cagecore/measures/shape.hpp"

#include <numeric>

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
  ShapeMeter(const Cages& cages, const Frame& frame, bool with_convexity)
      : cages_(cages), frame_(frame), with_convexity_(with_convexity) {}

  void operator()(Index cage, Shapes& shapes) {
    body_.load(*cages_.sites, cages_.surfaces, cage);
    const auto& by_size = cages_.types[cages_.type_of[cage]].faces;
    const std::size_t n_faces = std::accumulate(by_size.begin(), by_size.end(), std::size_t{0});
    const std::size_t n_groups = (n_faces + Lanes::size - 1) / Lanes::size;
    Array<double>& areas = shapes.face_areas;
    Array<Vec3Lanes>& sites = shapes.adsorption_sites.values;
    areas.resize(areas.size() + n_groups * Lanes::size);
    sites.resize(sites.size() + n_groups);
    shapes.adsorption_sites.end_row();
    Shape& shape = shapes.each.emplace_back();
    Spheres& spheres = shapes.spheres.emplace_back();
    shape = {centre_of(cages_, cage, body_, frame_), 0, 0, 0, 0, 1, 0};
    spheres = {body_.centre(), body_.radius(), 0, 0};
    with_best_simd([&] {
      measure(shape, spheres, &areas.end()[-std::ptrdiff_t(n_groups * Lanes::size)],
              &sites.end()[-std::ptrdiff_t(n_groups)]);
    });
    areas.resize(areas.size() - (n_groups * Lanes::size - n_faces));
    shape.vertex_radius /= body_.points().size();
    shape.face_radius /= n_faces;
    shape.zeta_v = double(n_saturated(cage)) / body_.points().size();
  }

 private:
  // The radii are left as sums.
  void measure(Shape& out, Spheres& spheres, double* face_areas, Vec3Lanes* sites) const {
    Shape shape = out;
    Lanes inscribed2 = Lanes::all(INFINITY), convexity = Lanes::all(1), furthest2{};
    for_each_face_lanes(body_, [&](const FaceLanes& faces) {
      Lanes areas{}, largest2{}, least_cone = Lanes::all(INFINITY);
      Vec3Lanes normals{};
      faces.for_each_triangle([&](const Vec3Lanes& triangle, const Lanes& is_own) {
        areas += norm(triangle) * 0.5;
        normals = normals + triangle;
        largest2 = max(largest2, norm2(triangle));
        least_cone =
            if_below(Lanes{}, is_own, min(least_cone, dot(faces.centres, triangle)), least_cone);
      });
      // No triangle's plane is nearer than this. It is 0 if one faces inwards.
      inscribed2 = min(inscribed2,
                       if_below(Lanes{}, least_cone, least_cone * least_cone / largest2, Lanes{}));
      *sites = faces.centres + unit(normals) * Lanes::all(adsorption_height);
      furthest2 = max(furthest2, norm2(*sites++));
      if (with_convexity_) convexity = min(convexity, fuller_sides(faces, normals));
      const Lanes is_own = is_below(Lanes::of([](int i) { return i; }), Lanes::all(faces.count));
      const Lanes cones = dot(faces.centres, normals) / Lanes::all(6) * is_own;
      const Lanes radii = norm(faces.centres) * is_own, own_areas = areas * is_own;
      for (int i = 0; i < Lanes::size; ++i) {
        *face_areas++ = areas[i];
        shape.area += own_areas[i];
        shape.volume += cones[i];
        shape.face_radius += radii[i];
      }
    });
    for (const Vec3 point : body_.points()) shape.vertex_radius += norm(point);
    shape.convexity = with_convexity_ ? least_of(convexity) : NAN;
    spheres.inscribed2 = cages_.are_cups ? 0 : 0.999 * least_of(inscribed2);
    spheres.furthest_site = std::sqrt(-least_of(-furthest2));
    out = shape;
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
    faces.for_each_corner([&](int k) {
      own += if_below(dot(faces.corners[k], normals), levels, faces.have(k), Lanes{});
    });
    const Lanes others = Lanes::all(int(body_.points().size())) - faces.sizes;
    const Lanes fuller = max(below - own, others - (below - own));
    return if_below(Lanes{}, abs(others), fuller / others, Lanes::all(1));
  }

  const Cages& cages_;
  const Frame& frame_;
  bool with_convexity_;
  Polyhedron body_;
  Array<int> n_faces_;  // at each vertex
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

Shapes measure_shapes(Run& run, const Cages& cages, const Frame& frame, bool with_convexity) {
  Shapes shapes;
  const std::size_t most_faces = cages.surfaces.packed_faces.values.size() / 5 + 3 * cages.size();
  shapes.each.reserve(cages.size());
  shapes.spheres.reserve(cages.size());
  shapes.face_areas.reserve(most_faces);
  shapes.adsorption_sites.reserve(cages.size(), most_faces / Lanes::size);
  shapes.has_convexity = with_convexity;
  collect(run, even_blocks(cages.size(), 256), shapes,
          [&] { return ShapeMeter(cages, frame, with_convexity); });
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
