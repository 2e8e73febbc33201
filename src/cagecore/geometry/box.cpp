#include "cagecore/geometry/box.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "cagecore/base/error.hpp"

namespace cagecore {
namespace {

// Shortens each vector by the others and by their sum and difference until none gives way, which
// in three dimensions ends in a Minkowski-reduced basis.
void reduce(Array<Vec3>& basis) {
  const std::size_t n = basis.size();
  auto shorten = [](Vec3& vector, Vec3 by) {
    const Vec3 shorter = vector - by * std::round(dot(vector, by) / norm2(by));
    if (!(norm2(shorter) < norm2(vector) * (1 - 1e-9))) return false;
    vector = shorter;
    return true;
  };
  bool changed = n > 1;
  for (int round = 0; changed && round < 1000; ++round) {
    changed = false;
    for (std::size_t i = 0; i < n; ++i) {
      const Vec3 b = basis[(i + 1) % n], c = basis[(i + 2) % n];
      changed |= shorten(basis[i], b);
      if (n < 3) continue;
      for (Vec3 by : {c, b + c, b - c}) changed |= shorten(basis[i], by);
    }
  }
}

Basis reciprocal_of(const Basis& basis) {
  const auto [a, b, c] = basis;
  const double volume = dot(a, cross(b, c));
  if (!std::isnormal(volume)) throw Error("the box is flat: its vectors enclose no volume");
  return {cross(b, c) / volume, cross(c, a) / volume, cross(a, b) / volume};
}

}  // namespace

constexpr std::array<std::uint8_t, 1 << 16> near_image_numbers = [] {
  std::array<std::uint8_t, 1 << 16> numbers{};
  for (int n = 0; n < 27; ++n) {
    numbers[std::uint16_t(make_shift(n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1))] = std::uint8_t(n + 1);
  }
  return numbers;
}();

Box::Box(const Vec3* rows, unsigned periodic)
    : rows_{rows[0], rows[1], rows[2]}, has_rows_(true), periodic_rows_(periodic) {
  Array<Vec3> basis;
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic >> axis & 1) basis.push_back(rows[axis]);
  }
  if (basis.empty()) return;
  reduce(basis);
  std::size_t n_periodic = basis.size();
  for (std::size_t axis = 0; axis < n_periodic; ++axis) periodic_[axis] = true;
  if (basis.size() == 1) basis.push_back(perpendicular(basis[0]));
  if (basis.size() == 2) basis.push_back(unit(cross(basis[0], basis[1])));

  vectors_ = {basis[0], basis[1], basis[2]};
  reciprocal_ = reciprocal_of(vectors_);
  for (int axis = 0; axis < 3; ++axis) {
    cell_[axis] = periodic >> axis & 1 ? rows[axis] : basis[n_periodic++];
  }
  reciprocal_cell_ = reciprocal_of(cell_);
  const auto [a, b, c] = vectors_;
  rectangular_ =
      periodic_[2] && a.y == 0 && a.z == 0 && b.x == 0 && b.z == 0 && c.x == 0 && c.y == 0;
  for (int n = 0; n < 27; ++n)
    near_translations_[n] = translation(n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1);
}

double Box::least_width() const {
  double least = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic_[axis]) least = std::min(least, width(axis));
  }
  return least;
}

Vec3 Box::nearest_image(Vec3 wrapped) const {
  Vec3 best = wrapped;
  const int a = periodic_[0], b = periodic_[1], c = periodic_[2];
  for (int i = -a; i <= a; ++i) {
    for (int j = -b; j <= b; ++j) {
      for (int k = -c; k <= c; ++k) {
        const Vec3 image = wrapped + translation(i, j, k);
        if (norm2(image) < norm2(best)) best = image;
      }
    }
  }
  return best;
}

Shift Box::shift_of(Vec3 translation) const {
  auto whole = [&](int axis) {
    return periodic_[axis] ? static_cast<int>(nearest_whole(fraction(translation, axis))) : 0;
  };
  return make_shift(whole(0), whole(1), whole(2));
}

std::array<double, 3> Box::image_of(Vec3 difference) const {
  auto along = [&](int axis) {
    return periodic_rows_ >> axis & 1 ? nearest_whole(dot(difference, reciprocal_cell_[axis])) : 0;
  };
  return {along(0), along(1), along(2)};
}

Vec3 Box::next_to(Vec3 anchor, Vec3 point) const {
  const auto [i, j, k] = image_of(point - anchor);
  return point - (cell_[0] * i + cell_[1] * j + cell_[2] * k);
}

}  // namespace cagecore
