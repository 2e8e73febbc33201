#include "cagecore/finders/cagen/rays.hpp"

#include "cagecore/geometry/triangle.hpp"

namespace cagecore {
namespace {

// In ångström, more than any rounding, so that the quick tests never lose a hit.
constexpr double margin = 1e-2;
// Most sides of a ring fail at their nearest rings, and most cages need no second look.
constexpr double first_reach = 8, further = 1.5;

}  // namespace

Fans::Fans(const Rings& rings, Span<std::uint8_t> left) : fan_of(rings.size(), no_index) {
  rings.sites().need_positions();
  for (Index ring = 0; ring < rings.size(); ++ring) {
    if (!left[ring]) continue;
    const Polygon polygon(rings, ring);
    const Vec3 centre = polygon.centre();
    Fan fan{polygon.normal(), 0, polygon.deviation() + margin};
    for (int k = 0; k < polygon.size; ++k) {
      spokes.values.push_back(polygon[k] - centre);
      fan.radius = std::max(fan.radius, norm(spokes.values.back()) + margin);
    }
    spokes.end_row();
    fan_of[ring] = to_index(each.size());
    centres.push_back(centre);
    each.push_back(fan);
    widest = std::max(widest, fan.radius);
  }
}

void RayCaster::look_from(Vec3 eye, Vec3 normal) {
  eye_ = eye;
  normal_ = normal;
  reach_ = 0;
}

bool RayCaster::blocks(Index fan, Vec3 centre, Vec3 target) const {
  const auto& [normal, radius, thickness] = fans_.each[fan];
  const double start = -dot(centre, normal), end = dot(target - centre, normal);
  if (std::min(start, end) > thickness || std::max(start, end) < -thickness) return false;
  Vec3 from = centre + fans_.spokes[fan].back();
  for (const Vec3 spoke : fans_.spokes[fan]) {
    const Vec3 to = centre + spoke;
    if (crosses(target, centre, std::exchange(from, to), to)) return true;
  }
  return false;
}

void RayCaster::take_in(double reach) {
  reach_ = std::min(reach, sight);
  const Span<BallQuery::Hit> hits = near_(eye_, reach_);
  listed_.resize(hits.size(), {});
  for (Array<float>& column : spheres_) column.resize(hits.size(), 0);
  std::size_t count = 0;
  for (const auto& [node, centre] : hits) {
    const Index fan = fan_at_[node.water];
    const double radius = fans_.each[fan].radius;
    listed_[count] = {fan, centre};
    spheres_[0][count] = float(centre.x);
    spheres_[1][count] = float(centre.y);
    spheres_[2][count] = float(centre.z);
    spheres_[3][count] = float(radius * radius);
    count += dot(centre, normal_) > -radius;
  }
  misses_.resize(count, 0);
}

bool RayCaster::sees(Index fan, Vec3 centre) {
  const double length = norm(centre), needed = std::min(length + fans_.widest, sight);
  if (reach_ < needed) take_in(std::max(needed + further, first_reach));

  // By how much the ray misses each bounding sphere, in a loop that compilers vectorise.
  const float x = float(centre.x / length), y = float(centre.y / length),
              z = float(centre.z / length), end = float(length);
  const auto& [xs, ys, zs, radii2] = spheres_;
  for (std::size_t i = 0; i < misses_.size(); ++i) {
    const float along = xs[i] * x + ys[i] * y + zs[i] * z;
    const float nearest = (std::abs(along) - std::abs(along - end) + end) / 2;  // within 0 and end
    const float dx = xs[i] - nearest * x, dy = ys[i] - nearest * y, dz = zs[i] - nearest * z;
    misses_[i] = dx * dx + dy * dy + dz * dz - radii2[i];
  }
  for (std::size_t i = 0; i < misses_.size(); ++i) {
    if (misses_[i] > 0) continue;
    const auto& [other, its_centre] = listed_[i];
    const bool is_target = other == fan && norm2(its_centre - centre) < margin;
    if (!is_target && blocks(other, its_centre, centre)) return false;
  }
  return true;
}

}  // namespace cagecore
