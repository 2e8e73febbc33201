// What one block of the out-of-core search owns of all that it found in its core and halo.
#pragma once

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

// A ring, cage or molecule belongs to the region that has its centre, and half of a bond to each
// end's.
struct Owned {
  std::size_t darts = 0;                 // twice the bonds
  std::vector<std::size_t> ring_counts;  // chordless, by size
  Array<std::uint8_t> rings, cages;      // whether each is owned
  Array<std::uint8_t> waters, guests;    // likewise, by the caller's numbering
};

Owned find_owned(Run& run, const Rings& rings, const Cages& cages, const Frame& frame,
                 const Region& core);

}  // namespace cagecore
