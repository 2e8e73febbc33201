#include "cagecore/cages/interior.hpp"

#include "cagecore/base/bits.hpp"
#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

// A direction that no lattice has.
constexpr Vec3 ray{0.5377, 0.3188, 0.7805};

// Sheared so that the ray runs along z.
Vec3 seen_along_ray(Vec3 point) {
  return {point.x - ray.x / ray.z * point.z, point.y - ray.y / ray.z * point.z, point.z};
}

// Opposite to the bit for a and b the other way round, so the ray cannot slip between two
// triangles.
double turn(Vec3 a, Vec3 b) { return a.x * b.y - a.y * b.x; }

}  // namespace

void Interior::find_outlines() {
  const double margin = 1e-4 * (1 + body_->radius());  // far above any rounding
  const Span<Vec3> points = body_->points();
  seen_.resize(points.size());
  std::transform(points.begin(), points.end(), seen_.begin(), seen_along_ray);
  boxes_.clear();
  for (const Span<Local> face : body_->faces()) {
    Vec3 low = seen_[face[0]], high = low, sum{0, 0, 0};
    for (const Local vertex : face) {
      const Vec3 at = seen_[vertex];
      low = {std::min(low.x, at.x), std::min(low.y, at.y), 0};
      high = {std::max(high.x, at.x), std::max(high.y, at.y), std::max(high.z, at.z)};
      sum += at;
    }
    const std::size_t lane = outlines_.size() % at_once;
    Boxes& boxes = lane == 0 ? boxes_.emplace_back() = {} : boxes_.back();  // none is entered yet
    boxes.low_x[lane] = float(low.x - margin), boxes.high_x[lane] = float(high.x + margin);
    boxes.low_y[lane] = float(low.y - margin), boxes.high_y[lane] = float(high.y + margin);
    boxes.high_z[lane] = float(high.z + margin);
    outlines_.emplace_back() = {face, sum / static_cast<int>(face.size())};
  }
}

// Each triangle that the ray from the point passes through adds 1 or -1.
inline int Interior::winding_of(const Outline& outline, Vec3 point) const {
  const Vec3 middle = outline.centre - point;
  Vec3 from = seen_[outline.face.back()] - point;
  double before = turn(middle, from);
  int winding = 0;
  for (const Local vertex : outline.face) {
    const Vec3 to = seen_[vertex] - point;
    const double across = turn(from, to), after = turn(middle, to);
    const double height = across * middle.z - after * from.z + before * to.z;
    winding += ((across > 0) & (before > 0) & (after <= 0) & (height > 0)) -
               ((across <= 0) & (before <= 0) & (after > 0) & (height <= 0));
    from = to, before = after;
  }
  return winding;
}

bool Interior::contains(Vec3 point) {
  if (outlines_.empty()) find_outlines();
  const Vec3 seen = seen_along_ray(point);
  const float x = float(seen.x), y = float(seen.y), z = float(seen.z);
  int winding = 0;
  for (std::size_t first = 0; first < outlines_.size(); first += 4 * at_once) {
    unsigned entered = 0;
    for (std::size_t k = 0; k < 4 && first + k * at_once < outlines_.size(); ++k) {
      static constexpr unsigned bit_of[at_once] = {1, 2, 4, 8, 16, 32, 64, 128};
      const Boxes& boxes = boxes_[first / at_once + k];
      unsigned some = 0;
      CAGECORE_KEEP_LOOP
      for (std::size_t i = 0; i < at_once; ++i) {
        const bool enters = (boxes.low_x[i] < x) & (x < boxes.high_x[i]) & (boxes.low_y[i] < y) &
                            (y < boxes.high_y[i]) & (z < boxes.high_z[i]);
        some |= bit_of[i] & -unsigned{enters};
      }
      entered |= some << k * at_once;
    }
    for (; entered != 0; entered &= entered - 1) {
      winding += winding_of(outlines_[first + lowest_bit(entered)], seen);
    }
  }
  return winding != 0;
}

}  // namespace cagecore
