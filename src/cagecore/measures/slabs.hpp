// Equal slabs across one box vector, for profiles and fronts. Lengths are in ångström.
#pragma once

#include "cagecore/geometry/frame.hpp"

namespace cagecore {

// They span the box from its origin or, where space does not repeat, the waters.
class Slabs {
 public:
  Slabs(const Frame& frame, int axis);

  bool periodic() const { return periodic_; }
  // Of all the slabs together.
  double width() const { return span_ / norm(across_); }
  double volume() const { return volume_; }

  // From 0 at one end to 1 at the other.
  double place_of(Vec3 point) const;
  // The distance of a place from the plane through the origin of the coordinates.
  double position_of(double place) const { return (low_ + span_ * place) / norm(across_); }
  // The way along the box vector to a place.
  Vec3 offset_of(double place) const { return row_ * (low_ + span_ * place); }
  // Whether some image of a point has such a distance from `low` up to `high`.
  bool is_between(Vec3 point, double low, double high) const;

 private:
  bool periodic_;
  Vec3 row_, across_;
  double low_ = 0, span_ = 1;  // as fractions of the box vector
  double volume_;
};

}  // namespace cagecore
