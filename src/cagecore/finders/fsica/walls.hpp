// The walls of the voids. Round each bond, two rings that follow each other face the same void.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// One side of a ring in one image, as a single word. Flipped if need be, the ring turns
// anticlockwise as seen from outside the void that the side faces.
struct Side {
  std::uint64_t word;  // from the low bits up: flipped, the ring, a bit that is set, the shift

  static constexpr std::uint64_t shift_bits = std::uint64_t{0xffff} << 48;

  static Side of(Index ring, bool flipped, Shift shift = 0) {
    return {std::uint64_t(shift) << 48 | std::uint64_t{1} << 33 | std::uint64_t{ring} << 1 |
            flipped};
  }
  Index ring() const { return Index(word >> 1); }
  bool flipped() const { return word & 1; }
  Shift shift() const { return Shift(word >> 48); }
  Side opposite() const { return {word ^ 1}; }
};

// The next side of the same void, over one edge.
struct Crossing {
  std::uint64_t word;  // a Side's, relative to the ring that is left; and the edge

  static constexpr int edge_place = 40;

  // The common edge, as the next ring numbers it.
  std::size_t edge() const { return word >> edge_place & 15; }
  Side from(Side side) const {
    return {(word & ~(std::uint64_t{15} << edge_place)) + (side.word & Side::shift_bits)};
  }
};

// Of the rings that survive peeling, so that each has another on every edge.
class Walls {
 public:
  Walls(Run& run, const Rings& rings);

  bool has(Index ring) const { return left_[ring]; }

  // One for each of the ring's edges.
  Span<Crossing> crossings(Side side) const {
    const Index* offsets = &rings_.corners.offsets[side.ring()];
    return {&crossings_[side.flipped() * rings_.corners.values.size() + offsets[0]],
            offsets[1] - offsets[0]};
  }

  // Some ring on one of a water's bonds, or no_index.
  Index ring_on(Index water, Port port) const;

 private:
  void link(Run& run, Ragged<std::uint64_t>& by_bond, Span<Crossing> arrivals);

  const Rings& rings_;
  Array<std::uint8_t> left_;
  Array<Crossing> crossings_;  // for each corner of each ring, and then again for them flipped
  Array<Index> firsts_;        // by bond: one of its rings
};

}  // namespace cagecore
