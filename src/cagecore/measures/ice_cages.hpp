// The two cages of ice I, which are made of chordless hexagons.
//
// Both have a cap on a ring: three bridges of three waters, which join its alternate corners and
// each other. If the middles of the bridges differ, the cap is the other base of a hexagonal cage.
// If they are one water, it is half of a double-diamond cage.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// The waters of each, once, wherever the box cuts it.
struct IceCages {
  Array<std::array<Node, 12>> hexagonal;
  Array<std::array<Node, 14>> diamond;

  auto columns() { return std::tie(hexagonal, diamond); }
};

IceCages find_ice_cages(Run& run, const Rings& rings);

}  // namespace cagecore
