// Finds the sites within any radius of a point, whatever the reach of their cell list, so that one
// list serves every measure.
//
// Single precision picks the candidates, eight sites of a column at a time, and double decides.
#pragma once

#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {

// A cell list with its positions in single precision.
class BallGrid {
 public:
  BallGrid(Run& run, const CellList& cells);

  const Sites& sites() const { return cells_.sites(); }

 private:
  friend class BallQuery;

  const CellList& cells_;
  std::array<Array<float>, 3> coordinates_;  // each with room to read eight from any site
  double extent_ = 0;                        // the furthest that a site is from the origin
  std::array<double, 3> widths_;             // of the box
};

// Each thread needs its own.
class BallQuery {
 public:
  struct Hit {
    Node node;
    Vec3 vector;  // from the point
  };

  explicit BallQuery(const BallGrid& grid) : grid_(grid) {}

  // Every image within `radius` of a wrapped point, of the sites from `least` on. The result lasts
  // until the next call.
  Span<Hit> operator()(Vec3 point, double radius, Index least = 0);
  // The number of those images, and of any that are within rounding of the radius.
  std::size_t count_at_most(Vec3 point, double radius);

 private:
  using Range = CellList::Range;
  // Some consecutive sites, and a bit for each that may be inside.
  struct Step {
    Index first, inside;
  };

  template <class Avx2, class Take, class EndImage>
  void sweep(Vec3 point, double radius, Index least, Avx2 avx2, Take take, EndImage end_image);

  const BallGrid& grid_;
  std::array<std::vector<Range>, 3> ranges_;
  Array<Hit> hits_;
  Array<Step> steps_;
  Array<Index> candidates_;
};

}  // namespace cagecore
