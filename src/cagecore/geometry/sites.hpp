// Points in the order in which the core works on them: neighbours in space lie together in memory.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/box.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// One periodic image of one site, as a single number. The order of keys survives translation.
using Key = std::int64_t;
constexpr Key make_key(Index site, Shift shift) { return (Key{site} << 16) + shift; }

// One periodic image of one water.
struct Node {
  Index water;
  Shift shift;

  Key key() const { return make_key(water, shift); }
  Node moved(int by) const { return {water, static_cast<Shift>(shift + by)}; }
};

struct Sites {
  Box box;
  Array<Vec3> positions;  // wrapped into the box; empty for a network given without positions
  Array<Index> order;     // the caller's index of each site
  // From this index on, by the caller's numbering, sites are other molecules than water.
  Index first_additive = no_index;

  // In the caller's own order. `points` may be empty.
  static Sites unsorted(Run& run, std::size_t count, Span<Vec3> points, const Box& box,
                        Index first_additive) {
    Sites sites{box, Array<Vec3>(points.size()), Array<Index>(to_index(count)), first_additive};
    run.loop(count, [&](std::size_t i) { sites.order[i] = Index(i); });
    run.loop(points.size(), [&](std::size_t i) { sites.positions[i] = box.wrap(points[i]); });
    return sites;
  }

  std::size_t size() const { return order.size(); }
  void need_positions() const {
    if (positions.size() != size()) {
      throw Error("this needs the positions of the waters, and the bonds came without a frame");
    }
  }
  Vec3 position(Index site, Shift shift) const { return positions[site] + box.translation(shift); }
  // From a site to an image of another. The way back is its exact opposite.
  Vec3 vector(Index from, Index to, Shift shift) const {
    return (positions[to] - positions[from]) + box.translation(shift);
  }
  Vec3 position(Node node) const { return position(node.water, node.shift); }
};

}  // namespace cagecore
