// Finds the sites within any radius of a point, whatever the reach of their cell list, so that one
// list serves every measure.
#pragma once

#include "cagecore/geometry/rough_grid.hpp"

namespace cagecore {

// Each thread needs its own. Its points must be wrapped, and a result lasts until the next call of
// the same function.
class BallQuery {
 public:
  struct Hit {
    Node node;
    Vec3 vector;  // from the point
  };
  // The vectors from some sites to the point, each off by under the grid's margin. Far ones follow,
  // up to a whole number of lanes.
  struct RoughHits {
    RoughColumns vectors;
    std::size_t count;
  };

  explicit BallQuery(const RoughGrid& grid);

  // Every image within `radius` of the point.
  Span<Hit> operator()(Vec3 point, double radius);
  // These two have the same images, and any that are within rounding of the radius.
  RoughHits roughly(Vec3 point, double radius);
  std::size_t count_at_most(Vec3 point, double radius);

 private:
  template <class Avx2, class Take, class EndImage>
  void sweep(Vec3 point, double radius, Avx2 avx2, Take take, EndImage end_image);

  const RoughGrid& grid_;
  std::array<double, 3> widths_;  // of the box
  std::array<Array<CellList::Range>, 3> ranges_;
  Array<Hit> hits_ = Array<Hit>(64);
  Array<Index> candidates_ = Array<Index>(64 + RoughColumns::lanes);
  Array<float> rough_ = Array<float>(3 * 64);  // x, then y, then z
};

}  // namespace cagecore
