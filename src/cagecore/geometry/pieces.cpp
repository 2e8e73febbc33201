#include "cagecore/geometry/pieces.hpp"

#include <algorithm>
#include <numeric>

namespace cagecore {
namespace {

Vec3 beyond_windings(Vec3 vector, const Array<Vec3>& windings) {
  for (const Vec3 known : windings) vector -= known * dot(known, vector);
  return vector;
}

Vec3 corner_of(const Frame& frame) {
  return std::isnan(frame.origin.x) ? Vec3{0, 0, 0} : frame.origin;
}

}  // namespace

void Piece::add_loop(Vec3 translation) {
  const Vec3 rest = beyond_windings(translation, windings);
  if (norm2(rest) > 0.01) windings.push_back(unit(rest));
}

bool Piece::winds_along(Vec3 direction) const {
  return norm2(beyond_windings(unit(direction), windings)) < 1e-6;
}

Vec3 Piece::centre(const Frame& frame) const {
  Vec3 mean = std::accumulate(points.begin(), points.end(), Vec3{0, 0, 0}) / double(points.size());
  for (int row = 0; row < 3; ++row) {
    const Vec3 across = frame.box.reciprocal_cell()[row];
    auto crosses = [&](Vec3 winding) { return std::abs(dot(winding, unit(across))) > 1e-6; };
    if (!(frame.box.periodic_rows() >> row & 1)) continue;
    if (std::none_of(windings.begin(), windings.end(), crosses)) continue;
    double cosines = 0, sines = 0;
    for (const Vec3 point : points) {
      const double angle = 2 * pi * dot(point - corner_of(frame), across);
      cosines += std::cos(angle);
      sines += std::sin(angle);
    }
    const bool is_even = std::hypot(cosines, sines) < 1e-3 * points.size();
    const double fraction = is_even ? 0.5 : std::atan2(sines, cosines) / (2 * pi);
    mean += frame.box.cell()[row] * (fraction - dot(mean - corner_of(frame), across));
  }
  return in_box(mean, frame);
}

Vec3 in_box(Vec3 point, const Frame& frame) {
  for (int row = 0; row < 3; ++row) {
    if (!(frame.box.periodic_rows() >> row & 1)) continue;
    // A crystal's point on a face of the box is at the lower one, however it was rounded.
    const double fraction = dot(point - corner_of(frame), frame.box.reciprocal_cell()[row]);
    point -= frame.box.cell()[row] * std::floor(fraction + 1e-9);
  }
  return point;
}

}  // namespace cagecore
