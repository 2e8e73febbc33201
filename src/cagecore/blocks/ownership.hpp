// What one part of a frame owns of all that was found: the core of a block of the out-of-core
// search, or the zone of --within.
#pragma once

#include <functional>

#include "cagecore/cages/cages.hpp"
#include "cagecore/geometry/frame.hpp"

namespace cagecore {

// The points whose distance along each of three unit normals is from `low` up to `high`.
struct Region {
  Vec3 normals[3], low, high;

  bool contains(Vec3 point) const {
    const Vec3 along{dot(point, normals[0]), dot(point, normals[1]), dot(point, normals[2])};
    return along.x >= low.x && along.x < high.x && along.y >= low.y && along.y < high.y &&
           along.z >= low.z && along.z < high.z;
  }
};

// Whether a point is in the part of a frame that is reported. Threads may share it.
using Zone = std::function<bool(Vec3)>;

// A bond, ring, cage or molecule belongs to the zone that has its centre.
struct Owned {
  Zone zone;
  std::size_t bonds = 0;
  Array<std::size_t> ring_counts;      // chordless, by size
  Array<std::uint8_t> rings, cages;    // whether each is owned
  Array<std::uint8_t> waters, guests;  // likewise, by the caller's numbering
};

// `rings` has no bonds if none were searched.
Owned find_owned(Run& run, const Rings& rings, const Cages& cages, const Frame& frame,
                 const Zone& zone);

}  // namespace cagecore
