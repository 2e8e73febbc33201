// The walls of the voids. Round each bond, two rings that follow each other face the same void.
#pragma once

#include "cagecore/network/bond_rings.hpp"

namespace cagecore {

// One side of a ring. Flipped if need be, the ring turns anticlockwise as seen from outside the
// void that the side faces.
struct Side {
  PlacedRing face;
  bool flipped;
};

// The next side of the same void, over one edge.
struct Crossing {
  Index ring;
  Shift shift;        // relative to the ring that is left
  std::uint8_t edge;  // the common edge, as this ring numbers it
  bool flipped;

  Side from(Side side) const {
    return {{ring, static_cast<Shift>(side.face.shift + shift)}, flipped};
  }
};

// Of the rings that survive peeling, so that each has another on every edge.
class Walls {
 public:
  Walls(Run& run, const Rings& rings);

  bool has(Index ring) const { return left_[ring]; }

  // One for each of the ring's edges.
  Span<Crossing> crossings(Index ring, bool flipped) const {
    const Index* offsets = &rings_.corners.offsets[ring];
    return {&crossings_[flipped * rings_.corners.values.size() + offsets[0]],
            offsets[1] - offsets[0]};
  }

  // Of the rings that those lead to.
  Index lowest_neighbour(Index ring, bool flipped) const {
    return outlines_[2 * ring + flipped].lowest;
  }
  // Whether it is no triangle, and no two edges in a row lead to the same ring.
  bool is_plain(Index ring, bool flipped) const { return outlines_[2 * ring + flipped].plain; }

  // The first ring round one of a water's bonds, or no_index.
  Index first_round(Index water, Port port) const;

 private:
  struct Outline {
    Index lowest;
    bool plain;
  };

  std::size_t list_angles(Index water, Port port, std::uint64_t* keys) const;
  template <class Size>
  void link(Index bond, Size size, std::uint64_t* keys);
  void link_rings_of(Index begin, Index end);
  void outline(Index ring);

  const Rings& rings_;
  BondRings bond_rings_;
  Array<std::uint8_t> left_;
  Array<Vec3> centres_;
  Array<Crossing> crossings_;  // for each corner of each ring, and then again for them flipped
  Array<Outline> outlines_;
  Array<Index> firsts_;  // by bond
};

}  // namespace cagecore
