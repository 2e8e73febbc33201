// Bonds and rings as plain arrays in the caller's numbering of the waters.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// Each bond once, lower water first, in ascending order.
struct BondList {
  Array<Index> pairs;
  Array<Vec3> vectors;  // from the first water to the second

  auto columns() { return std::tie(pairs, vectors); }
};

BondList list_bonds(Run& run, const Bonds& bonds, bool with_vectors);

// A row per ring: its waters in order round it.
Ragged<Index> list_rings(Run& run, const Rings& rings);

struct RingGeometry {
  Array<Vec3> points;  // for each entry of list_rings, with each ring whole
  Array<Vec3> centres, normals;
};

RingGeometry list_ring_geometry(Run& run, const Rings& rings);

}  // namespace cagecore
