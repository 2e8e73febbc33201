// Lists the pairs of sites that may be within some distance, each pair once.
#pragma once

#include "cagecore/geometry/rough_grid.hpp"

namespace cagecore {

// From a site to a later one, or to an image of itself with a positive shift.
struct Pair {
  Index from, to;
  Shift shift;
};

// Each thread needs its own.
class PairSweep {
 public:
  // `reach` is at most that of the grid's cells.
  PairSweep(const RoughGrid& grid, double reach) : grid_(grid), radius2_(grid.radius2(reach)) {}

  // Calls visit(pairs) with all the pairs from these sites that are within reach, and a few that
  // are within rounding of it. They come in order of their first sites, and in batches that do not
  // part the pairs of a site.
  template <class Visit>
  void operator()(Index begin, Index end, Visit visit) {
    while (begin < end) {
      begin = sweep(begin, end);
      visit(Span<Pair>(pairs_));
    }
  }

 private:
  // A column of cells, in one image of the box.
  struct Column {
    const Index* starts;
    RoughPoint translation;
    int shift;
  };
  // A site, and some levels at which to look for its partners.
  struct Probe {
    RoughPoint point;  // less the translation to the image of those levels
    Index site, low, high;
    int shift;
    Index n_columns;  // of columns_
  };
  // A site, and a bit for each of a few consecutive ones that may be near it.
  struct Step {
    Index site, first;
    int shift;
    unsigned near;
  };

  // Fills pairs_, and returns the site at which it stopped.
  Index sweep(Index site, Index end);
  void enter_column(std::int64_t cx, std::int64_t cy);
  Index list_probes(Index site, Index end);
  // Appends to steps_, or returns false if they have no room.
  template <class Avx2>
  bool list_steps(Avx2 avx2);
  void list_pairs();

  const RoughGrid& grid_;
  float radius2_;
  // The images of the present column, then the later ones round it, and then the earlier ones.
  Array<Column> columns_;
  Index n_own_ = 0, n_later_ = 0;  // where the first two groups end
  Array<Probe> probes_;            // of sites in the present column
  Array<Step> steps_ = Array<Step>(1024);
  std::size_t n_steps_ = 0;
  Array<Pair> pairs_;
};

}  // namespace cagecore
