// cagen's rays, from a point off a ring to the centres of other rings. A ring blocks them as the
// fan of triangles round its centre.
#pragma once

#include "cagecore/geometry/ball_query.hpp"
#include "cagecore/network/rings.hpp"

namespace cagecore {

// The rings that can be seen or can block.
struct Fans {
  // A ring lies within `radius` of its centre, and within `thickness` of its plane.
  struct Fan {
    Vec3 normal;
    double radius, thickness;
  };

  Array<Index> fan_of;  // by ring; no_index for those left out
  Array<Vec3> centres;
  Array<Fan> each;
  Ragged<Vec3> spokes;  // from the centre to each water
  double widest = 0;    // of the radii

  Fans(const Rings& rings, Span<std::uint8_t> left);
};

// Each thread needs its own. Vectors start at the eye.
class RayCaster {
 public:
  // cagen looks at every ring of the frame. Looking only this far, in ångström, keeps the search
  // linear; the longest hydrate cage, 5^12 6^8, is 10 Å from end to end.
  static constexpr double sight = 14;

  // `grid` is of the fans' centres.
  RayCaster(const Fans& fans, const RoughGrid& grid)
      : fans_(fans), fan_at_(grid.sites().order), near_(grid) {}

  // The eye must be wrapped into the box. Every ray must go to the side that `normal` points to.
  void look_from(Vec3 eye, Vec3 normal);

  bool blocks(Index fan, Vec3 centre, Vec3 target) const;
  // Whether no other fan hides the centre of this one.
  bool sees(Index fan, Vec3 centre);

 private:
  void take_in(double reach);

  const Fans& fans_;
  Span<Index> fan_at_;  // by site
  BallQuery near_;
  Vec3 eye_{}, normal_{};
  double reach_ = 0;  // within which all fans in front of the eye are listed
  Array<std::pair<Index, Vec3>> listed_;
  // For each of those in single precision: its centre, and its squared radius with a margin.
  std::array<Array<float>, 4> spheres_;
  Array<float> misses_;
};

}  // namespace cagecore
