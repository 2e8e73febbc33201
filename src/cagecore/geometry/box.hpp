// The periodic box, and the images of it that a bond, ring or cage reaches into.
#pragma once

#include <array>
#include <cstdint>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// A translation by whole box vectors (i, j, k), each within ±19, packed so that adding two shifts
// adds the translations. Carrying shifts is what lets a box be smaller than a cage.
using Shift = std::int16_t;
constexpr int shift_base = 40;

constexpr Shift make_shift(int i, int j, int k) {
  return static_cast<Shift>(i + shift_base * (j + shift_base * k));
}

// For the shifts to the 27 nearest images, by their 16 bits: a number from 1 to 27. Else 0.
extern const std::array<std::uint8_t, 1 << 16> near_image_numbers;

using Basis = std::array<Vec3, 3>;

class Box {
 public:
  Box() = default;  // no box
  // `rows` are the box vectors; bit k of `periodic` says whether space repeats along row k.
  // The vectors kept are the shortest that span the same lattice, so a skewed box costs nothing.
  Box(const Vec3* rows, unsigned periodic);

  bool periodic(int axis) const { return periodic_[axis]; }
  // Along an axis that does not repeat, a unit vector at right angles to the others.
  Vec3 vector(int axis) const { return vectors_[axis]; }
  double fraction(Vec3 point, int axis) const { return dot(point, reciprocal_[axis]); }
  Vec3 fractions(Vec3 point) const {
    if (!rectangular_) return {fraction(point, 0), fraction(point, 1), fraction(point, 2)};
    return {point.x * reciprocal_[0].x, point.y * reciprocal_[1].y, point.z * reciprocal_[2].z};
  }
  // The distance between the two faces that `axis` crosses.
  double width(int axis) const { return 1 / norm(reciprocal_[axis]); }
  // Of the periodic axes; infinite if there is none.
  double least_width() const;

  // The image in the cell centred on the origin. Of a difference shorter than half the least
  // width, that is the minimum image.
  Vec3 wrap(Vec3 point) const {
    const Vec3 along = fractions(point);
    const double f[3] = {along.x, along.y, along.z};
    if (rectangular_) {
      return point - Vec3{vectors_[0].x * nearest_whole(f[0]), vectors_[1].y * nearest_whole(f[1]),
                          vectors_[2].z * nearest_whole(f[2])};
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (periodic_[axis]) point -= vectors_[axis] * nearest_whole(f[axis]);
    }
    return point;
  }

  // The minimum image of any difference.
  Vec3 minimum_image(Vec3 difference) const {
    const Vec3 wrapped = wrap(difference);
    bool certain = true;
    for (int axis = 0; axis < 3 && !rectangular_; ++axis) {
      certain &= !periodic_[axis] || 4 * norm2(wrapped) * norm2(reciprocal_[axis]) <= 1;
    }
    return certain ? wrapped : nearest_image(wrapped);
  }

  Vec3 translation(int i, int j, int k) const {
    return vectors_[0] * i + vectors_[1] * j + vectors_[2] * k;
  }
  // Whether a shift is zero is hard to predict near the boundary, so the usual ones are looked up.
  Vec3 translation(Shift shift) const {
    const std::size_t number = near_image_numbers[static_cast<std::uint16_t>(shift)];
    if (number > 0) return near_translations_[number - 1];
    constexpr int half = shift_base / 2;
    const unsigned digits = shift + half * (1 + shift_base + shift_base * shift_base);
    auto digit = [&](unsigned place) { return int(digits / place % shift_base) - half; };
    return translation(digit(1), digit(shift_base), digit(shift_base * shift_base));
  }
  // The shift nearest to a translation.
  Shift shift_of(Vec3 translation) const;

  // The rest go by the vectors as they were given, which are those that a user knows.

  // Empty if there is no box.
  Span<Vec3> rows() const { return {rows_.data(), has_rows_ ? rows_.size() : 0}; }
  // Bit k says whether space repeats along row k.
  unsigned periodic_rows() const { return periodic_rows_; }
  // The rows, with unit vectors at right angles in place of those that do not repeat.
  const Basis& cell() const { return cell_; }
  const Basis& reciprocal_cell() const { return reciprocal_cell_; }
  // The whole numbers of each row that come nearest to a difference.
  std::array<double, 3> image_of(Vec3 difference) const;
  // The image of a point that lies close to an anchor.
  Vec3 next_to(Vec3 anchor, Vec3 point) const;

 private:
  Vec3 nearest_image(Vec3 wrapped) const;
  // Without SSE4.1, std::nearbyint is a library call. Beyond 2^51 the result is only close.
  static double nearest_whole(double value) {
    constexpr double magic = 6755399441055744.0;
    return (value + magic) - magic;
  }

  Basis vectors_{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, reciprocal_ = vectors_;
  Basis rows_{}, cell_ = vectors_, reciprocal_cell_ = vectors_;
  std::array<Vec3, 27> near_translations_{};
  bool has_rows_ = false;
  unsigned periodic_rows_ = 0;
  std::array<bool, 3> periodic_{};
  bool rectangular_ = false;  // periodic along x, y and z, which spares two thirds of the sums
};

}  // namespace cagecore
