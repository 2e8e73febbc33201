#include "cagecore/measures/grains/orientation.hpp"

namespace cagecore {
namespace {

Orientation turn_about(Vec3 axis, double degrees) {
  return {unit(axis) * std::sin(degrees * pi / 360), std::cos(degrees * pi / 360)};
}

// The rotations of a prism with so many sides.
Array<Orientation> dihedral_group(int sides) {
  Array<Orientation> group;
  for (int i = 0; i < sides; ++i) {
    group.push_back(turn_about({0, 0, 1}, 360.0 * i / sides));
    group.push_back(group.back() * turn_about({1, 0, 0}, 180));
  }
  return group;
}

const Array<Orientation>& rotations_of(Crystal crystal) {
  static const Array<Orientation> hexagonal = dihedral_group(6), tetragonal = dihedral_group(4);
  static const Array<Orientation> cubic = [] {
    Array<Orientation> group;
    for (const double degrees : {0, 120, 240}) {
      for (const Orientation one : tetragonal)
        group.push_back(turn_about({1, 1, 1}, degrees) * one);
    }
    return group;
  }();
  return crystal <= Crystal::sII ? cubic : crystal == Crystal::TS_I ? tetragonal : hexagonal;
}

}  // namespace

Orientation Orientation::from_axes(Vec3 a, Vec3 c) {
  const Vec3 z = unit(c), y = unit(cross(z, a)), x = cross(y, z);
  // Each is the quaternion times four of one of its parts, and the largest is the most exact.
  const Orientation rows[] = {{{y.z - z.y, z.x - x.z, x.y - y.x}, 1 + x.x + y.y + z.z},
                              {{1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z}, y.z - z.y},
                              {{x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y}, z.x - x.z},
                              {{z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}, x.y - y.x}};
  Orientation best{};
  double longest = 0;
  for (const Orientation row : rows) {
    const double length = std::sqrt(norm2(row.v) + row.w * row.w);
    if (length > longest) best = {row.v / length, row.w / length}, longest = length;
  }
  return best;
}

Orientation aligned(Orientation own, Orientation other, Crystal crystal) {
  const Orientation between = other.inverse() * own;
  const Orientation* best = nullptr;
  double nearest = -1, sign = 1;
  for (const Orientation& rotation : rotations_of(crystal)) {
    const double cosine = between.w * rotation.w - dot(between.v, rotation.v);
    // Of two that are as near but for rounding, the first is taken.
    if (std::abs(cosine) > nearest + 1e-12 || !best) {
      best = &rotation, nearest = std::abs(cosine), sign = cosine < 0 ? -1 : 1;
    }
  }
  const Orientation turned = own * *best;
  return {turned.v * sign, turned.w * sign};
}

bool is_twin(Orientation between) {
  for (int signs = 0; signs < 8; ++signs) {
    const Vec3 diagonal{signs & 1 ? -1.0 : 1, signs & 2 ? -1.0 : 1, signs & 4 ? -1.0 : 1};
    if ((turn_about(diagonal, 60) * between).degrees() <= 5) return true;
  }
  return false;
}

}  // namespace cagecore
