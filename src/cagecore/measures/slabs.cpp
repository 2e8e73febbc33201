#include "cagecore/measures/slabs.hpp"

#include <algorithm>

namespace cagecore {
namespace {

double volume_of(const Basis& rows) { return std::abs(dot(rows[0], cross(rows[1], rows[2]))); }

// The box, or if that has no volume, the extent of the waters along x, y and z.
Basis rows_of(const Frame& frame) {
  if (const Span<Vec3> rows = frame.box.rows(); !rows.empty()) {
    if (const Basis given{rows[0], rows[1], rows[2]}; volume_of(given) >= 1e-9) return given;
  }
  auto extent = [&](double Vec3::* axis) {
    if (frame.oxygens.empty()) return 1.0;
    const auto [low, high] = std::minmax_element(frame.oxygens.begin(), frame.oxygens.end(),
                                                 [&](Vec3 a, Vec3 b) { return a.*axis < b.*axis; });
    return std::max(high->*axis - low->*axis, 1.0);
  };
  return {{{extent(&Vec3::x), 0, 0}, {0, extent(&Vec3::y), 0}, {0, 0, extent(&Vec3::z)}}};
}

// The vector whose product with a point is its fraction of one row. It is found by elimination,
// which in a rectangular box gives exactly 1/L: many of a crystal's waters lie between two slabs.
Vec3 reciprocal_row(const Basis& rows, int axis) {
  std::array<std::array<double, 4>, 3> system;
  for (int i = 0; i < 3; ++i) system[i] = {rows[i].x, rows[i].y, rows[i].z, double(i == axis)};
  for (int k = 0; k < 3; ++k) {
    auto smaller = [k](const auto& a, const auto& b) { return std::abs(a[k]) < std::abs(b[k]); };
    std::swap(system[k], *std::max_element(system.begin() + k, system.end(), smaller));
    for (int i = 0; i < 3; ++i) {
      const double factor = i == k ? 0 : system[i][k] * (1 / system[k][k]);
      for (int j = k; j < 4; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  auto solution = [&](int k) { return system[k][3] * (1 / system[k][k]); };
  return {solution(0), solution(1), solution(2)};
}

}  // namespace

Slabs::Slabs(const Frame& frame, int axis) : periodic_(frame.box.periodic_rows() >> axis & 1) {
  const Basis rows = rows_of(frame);
  row_ = rows[axis];
  across_ = reciprocal_row(rows, axis);
  if (periodic_ && !std::isnan(frame.origin.x)) {
    low_ = dot(frame.origin, across_);
  } else if (!frame.oxygens.empty()) {
    double low = INFINITY, high = -INFINITY;
    for (const Vec3 oxygen : frame.oxygens) {
      low = std::min(low, dot(oxygen, across_));
      high = std::max(high, dot(oxygen, across_));
    }
    // A file that gives no origin has its box start at zero, or else is centred on that.
    const bool is_centred = low > -0.6 && low < -0.1 && high < 0.6;
    low_ = !periodic_ ? low : is_centred ? -0.5 : 0;
    if (!periodic_) span_ = std::max(high - low, 1e-9);
  }
  volume_ = span_ * volume_of(rows);
}

bool Slabs::is_between(Vec3 point, double low, double high) const {
  constexpr double rounding = 1e-9;  // as in place_of
  double height = dot(point, across_) / norm(across_) - low + rounding;
  if (periodic_) height -= width() * std::floor(height / width());
  return height >= 0 && height < high - low;
}

double Slabs::place_of(Vec3 point) const {
  // A point between two slabs, as in a crystal, is in the upper however it was rounded.
  constexpr double rounding = 1e-12;
  const double place = (dot(point, across_) - low_) / span_ + rounding;
  return periodic_ ? place - std::floor(place) : std::clamp(place, 0.0, 1.0);
}

}  // namespace cagecore
