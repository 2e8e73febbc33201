// The rings that pass along each bond: how every finder steps from a face to its neighbours.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// One ring on one bond. A bond points the way of its lower dart, from its tail to its head.
struct Passage {
  Index ring;
  Shift shift;        // of the bond's tail, within the ring
  std::uint8_t edge;  // the ring's corner that it leads on from
  bool forward;       // whether the ring runs from tail to head
};

// One edge of a ring, as a bond.
struct Edge {
  Index bond;    // its lower dart
  bool forward;  // whether the ring runs from tail to head
};

inline Edge edge_between(const Bonds& bonds, const Corner& from, const Corner& to) {
  const Index out = bonds.dart(from.water, from.next), back = bonds.dart(to.water, to.previous);
  const bool forward = out < back;
  return {back + forward * (out - back), forward};
}

// A row a dart, in ascending order of ring; a bond's rings are in the row of its lower dart.
using BondRings = Ragged<Passage>;

BondRings find_bond_rings(Run& run, const Rings& rings);

// Calls visit(neighbour) for every ring on each edge of a ring, itself included, in the image in
// which the two meet.
template <class Visit>
void for_each_neighbour(const Rings& rings, const BondRings& bond_rings, PlacedRing face,
                        Visit visit) {
  const Corner* from = &rings.corners[face.ring].back();
  for (const Corner& to : rings.corners[face.ring]) {
    const Edge edge = edge_between(*rings.bonds, *from, to);
    const int tail = face.shift + (edge.forward ? from->shift : to.shift);
    for (const Passage& other : bond_rings[edge.bond]) {
      visit(PlacedRing{other.ring, static_cast<Shift>(tail - other.shift)});
    }
    from = &to;
  }
}

// Drops, again and again, the rings that have an edge with no other ring, since no closed surface
// can include them. Returns whether each ring is left.
Array<std::uint8_t> peel_rings(Run& run, const Rings& rings);
// The same, given the bond of the edge that leaves each corner.
Array<std::uint8_t> peel_rings(Run& run, const Rings& rings, Span<Index> bonds);

}  // namespace cagecore
