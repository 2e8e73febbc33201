// Rows of unequal length, such as the bonds of a few waters, with one row in each lane. Stepping
// through them together spares a mispredicted branch at the end of each.
#pragma once

#include "cagecore/geometry/lanes.hpp"
#include "cagecore/geometry/sites.hpp"
#include "cagecore/parallel/tiles.hpp"

namespace cagecore {

// Sites in lanes, with the same rounding as Sites has.
class SiteLanes {
 public:
  explicit SiteLanes(const Sites& sites)
      : positions_(sites.positions.data()),
        a_(Vec3Lanes::all(sites.box.vector(0))),
        b_(Vec3Lanes::all(sites.box.vector(1))),
        c_(Vec3Lanes::all(sites.box.vector(2))) {}

  Vec3Lanes at(Tile sites) const {
    return Vec3Lanes::of([&](int lane) { return positions_[sites[lane]]; });
  }
  // The images that node_of(lane) gives, less `from` before they are moved there.
  template <class NodeOf>
  Vec3Lanes images(NodeOf node_of, const Vec3Lanes& from = Vec3Lanes{}) const {
    Node nodes[Lanes::size];
    int any_shift = 0;
    for (int lane = 0; lane < Lanes::size; ++lane) {
      const auto& node = node_of(lane);
      nodes[lane] = {node.water, node.shift};
      any_shift |= node.shift;
    }
    const auto found =
        Vec3Lanes::of([&](int lane) { return positions_[nodes[lane].water]; }) - from;
    if (any_shift == 0) return found;
    auto nearest_whole = [](const Lanes& value) { return value + 0x1.8p52 - 0x1.8p52; };
    const Lanes shifts = Lanes::of([&](int lane) { return int{nodes[lane].shift}; });
    const Lanes upper = nearest_whole(shifts * (1.0 / shift_base));
    const Lanes k = nearest_whole(upper * (1.0 / shift_base));
    return found + (a_ * (shifts - upper * shift_base) + b_ * (upper - k * shift_base) + c_ * k);
  }

 private:
  const Vec3* positions_;
  Vec3Lanes a_, b_, c_;
};

class RowLanes {
 public:
  // row_of(lane) is the number of that lane's row.
  template <class RowOf>
  RowLanes(const Array<Index>& offsets, RowOf row_of) {
    Index counts[Lanes::size];
    for (int lane = 0; lane < Lanes::size; ++lane) {
      const Index row = row_of(lane);
      counts[lane] = offsets[row + 1] - offsets[row];
      longest = std::max(longest, counts[lane]);
      first_[lane] = offsets[row];
      last_[lane] = std::max<Index>(offsets[row + 1], 1) - 1;
    }
    sizes = Lanes::of([&](int lane) { return int(counts[lane]); });
  }
  RowLanes(const Array<Index>& offsets, Tile rows)
      : RowLanes(offsets, [rows](int lane) { return rows[lane]; }) {}

  // The place among all values of a row's k-th, or of some value if it has none.
  Index place(int lane, Index k) const { return std::min(first_[lane] + k, last_[lane]); }
  // 1 for the rows that have a k-th value, and else 0.
  Lanes have(Index k) const { return is_below(Lanes::all(int(k)), sizes); }

  Lanes sizes;
  Index longest = 0;

 private:
  Index first_[Lanes::size], last_[Lanes::size];
};

}  // namespace cagecore
