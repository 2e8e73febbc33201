// The rings that pass along each bond: how every finder steps from a face to its neighbours.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// One ring on one bond. A bond points the way of its lower dart, from its tail to its head.
struct Passage {
  Index ring;
  std::uint8_t tail;          // the ring's corner at the bond's tail
  bool forward;               // whether the ring runs from tail to head
  Port tail_port, head_port;  // the ring's other bond at each end
};

// One edge of a ring, as a bond.
struct Edge {
  Index bond;    // its lower dart
  bool forward;  // whether the ring runs from tail to head
};

inline Edge edge_between(const Bonds& bonds, const Corner& from, const Corner& to) {
  const Index out = bonds.dart(from.water, from.next), back = bonds.dart(to.water, to.previous);
  return {std::min(out, back), out < back};
}

// A row a dart, in ascending order of ring; a bond's rings are in the row of its lower dart.
using BondRings = Ragged<Passage>;

BondRings find_bond_rings(Run& run, const Rings& rings);

}  // namespace cagecore
