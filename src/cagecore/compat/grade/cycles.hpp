// Every cycle of five or six neighbours once, whatever its chords and even if it goes round the
// box.
#pragma once

#include <array>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore::grade {

using Pentagon = std::array<Index, 5>;
using Hexagon = std::array<Index, 6>;

// A cycle is two paths from its lowest water that meet. Each is listed from that water, towards the
// lower of its two neighbours in the cycle.
class CycleSearch {
 public:
  explicit CycleSearch(const Ragged<Index>& neighbours)
      : neighbours_(neighbours), latest_(neighbours.size(), 0) {}

  template <class OnPentagon, class OnHexagon>
  void from(Index root, OnPentagon on_pentagon, OnHexagon on_hexagon) {
    const Span<Index> firsts = neighbours_[root];
    if (firsts.size() < 2 || firsts[firsts.size() - 2] < root) return;
    // The first path stands for none.
    paths_[0] = {};
    n_paths_ = 1;
    for (const Index a : firsts) {
      if (a > root) extend({a, no_index, a, 0}, root, root);
    }
    const std::size_t n_short = n_paths_;
    for (std::size_t i = 1; i < n_short; ++i) {
      extend({paths_[i].first, paths_[i].end, paths_[i].end, 0}, paths_[i].first, root);
    }

    // Paths are chained by their end, each to the one before.
    std::size_t n_meeting = 0;
    meeting_.resize(n_paths_);
    for (Index i = 1; i < n_paths_; ++i) {
      paths_[i].earlier = std::exchange(latest_[paths_[i].end], i);
      meeting_[n_meeting] = i;
      n_meeting += (paths_[i].earlier != 0) & (i >= n_short);
    }
    for (Index i = 1; i < n_paths_; ++i) latest_[paths_[i].end] = 0;

    for (const Index i : Span<Index>(meeting_.data(), n_meeting)) {
      const Path one = paths_[i];
      for (Index j = one.earlier; j != 0; j = paths_[j].earlier) {
        const Path other = paths_[j];
        // Of the two ways to split a pentagon, this takes the one with the longer path first.
        const bool is_short = j < n_short;
        if ((is_short ? one.first >= other.first : one.first == other.first) |
            (one.middle == other.first) | (one.middle == other.middle) |
            (one.first == other.middle)) {
          continue;
        }
        if (is_short) {
          on_pentagon(Pentagon{root, one.first, one.middle, one.end, other.first});
        } else {
          on_hexagon(Hexagon{root, other.first, other.middle, one.end, one.middle, one.first});
        }
      }
    }
  }

 private:
  // The waters after the root. A path of two bonds has no middle.
  struct Path {
    Index first, middle, end, earlier;
  };

  // Adds a path for each neighbour of its end that is above the root and does not turn back.
  void extend(Path path, Index back, Index root) {
    const Span<Index> onward = neighbours_[path.end];
    if (paths_.size() < n_paths_ + onward.size()) paths_.resize(2 * (n_paths_ + onward.size()));
    Path* next = paths_.data() + n_paths_;
    for (const Index water : onward) {
      *next = {path.first, path.middle, water, 0};
      next += (water > root) & (water != back);
    }
    n_paths_ = next - paths_.data();
  }

  const Ragged<Index>& neighbours_;
  Array<Index> latest_;  // for each water, the last path to end there
  Array<Path> paths_ = Array<Path>(1);
  Array<Index> meeting_;
  std::size_t n_paths_ = 0;
};

}  // namespace cagecore::grade
