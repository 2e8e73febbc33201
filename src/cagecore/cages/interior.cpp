#include "cagecore/cages/interior.hpp"

namespace cagecore {
namespace {

// A direction that no lattice has.
constexpr Vec3 ray{0.5377, 0.3188, 0.7805};

// Sheared so that the ray runs along z.
Vec3 seen_along_ray(Vec3 point) {
  return {point.x - ray.x / ray.z * point.z, point.y - ray.y / ray.z * point.z, point.z};
}

// 1 or -1 if the ray from the origin passes through a triangle, else 0. Two triangles compute
// opposite values for their common edge, so the ray cannot slip between them.
int crossing(Vec3 p, Vec3 q, Vec3 r) {
  const Vec3 qr = cross(q, r);
  const bool u = dot(ray, qr) > 0, v = dot(ray, cross(r, p)) > 0, w = dot(ray, cross(p, q)) > 0;
  return ((u == v) & (v == w) & ((dot(p, qr) > 0) == u)) * (2 * u - 1);
}

}  // namespace

void Interior::find_outlines() {
  constexpr Vec3 margin{1e-6, 1e-6, 1e-6};  // far above any rounding
  const Span<Vec3> points = body_->points();
  seen_.resize(points.size());
  std::transform(points.begin(), points.end(), seen_.begin(), seen_along_ray);
  for (const Span<Local> face : body_->faces()) {
    Vec3 low = seen_[face[0]], high = low;
    for (const Local vertex : face) {
      const Vec3 at = seen_[vertex];
      low = {std::min(low.x, at.x), std::min(low.y, at.y), 0};
      high = {std::max(high.x, at.x), std::max(high.y, at.y), std::max(high.z, at.z)};
    }
    outlines_.push_back({face, low - margin, high + margin});
  }
}

bool Interior::contains(Vec3 point) {
  if (outlines_.empty()) find_outlines();
  const Span<Vec3> points = body_->points();
  const Vec3 seen = seen_along_ray(point);
  int winding = 0;
  for (const auto& [face, low, high] : outlines_) {
    const double outside = std::max(std::max(low.x - seen.x, seen.x - high.x),
                                    std::max(low.y - seen.y, seen.y - high.y));
    if (std::max(outside, seen.z - high.z) > 0) continue;
    const Vec3 middle = body_->face_centre(face) - point;
    Vec3 from = points[face.back()] - point;
    for (const Local vertex : face) {
      const Vec3 to = points[vertex] - point;
      winding += crossing(middle, std::exchange(from, to), to);
    }
  }
  return winding != 0;
}

}  // namespace cagecore
