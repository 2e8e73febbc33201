// The orientations of crystals, and the least angles between them.
#pragma once

#include <array>
#include <vector>

#include "cagecore/geometry/box.hpp"

namespace cagecore {

enum class Crystal : std::uint8_t { sI, sII, sH, HS_I, TS_I };
[[maybe_unused]] constexpr std::array crystal_names{"sI", "sII", "sH", "HS-I", "TS-I"};

// A unit quaternion that turns the crystal's axes into the frame's: x is along a, and z along c.
struct Orientation {
  Vec3 v;
  double w;

  // The nearest to the given directions of a and c, which need not be at right angles.
  static Orientation from_axes(Vec3 a, Vec3 c);

  Orientation inverse() const { return {-v, w}; }
  Orientation operator*(Orientation b) const {
    return {b.v * w + v * b.w + cross(v, b.v), w * b.w - dot(v, b.v)};
  }
  double degrees() const { return 2 * std::atan2(norm(v), std::abs(w)) * 180 / pi; }
};

// Of the orientations that the crystal's symmetry makes the same as `own`, the nearest to `other`,
// and with the sign that makes their product positive.
Orientation aligned(Orientation own, Orientation other, Crystal crystal);

// The least rotation from one to the other, in the first one's axes.
inline Orientation disorientation(Orientation first, Orientation second, Crystal crystal) {
  return first.inverse() * aligned(second, first, crystal);
}

// Whether a disorientation of a cubic crystal is within 5° of a turn by 60° about a diagonal.
bool is_twin(Orientation between);

}  // namespace cagecore
