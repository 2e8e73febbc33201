// Bonds, rings and cages as plain arrays in the caller's numbering of the waters.
#pragma once

#include "cagecore/cages/cages.hpp"
#include "cagecore/parallel/shared.hpp"

namespace cagecore {

// Each bond once, lower water first, in ascending order.
struct BondList {
  Array<Index> pairs;
  Array<Vec3> vectors;  // from the first water to the second; empty without positions

  auto columns() { return std::tie(pairs, vectors); }
};

BondList list_bonds(Run& run, const Bonds& bonds);

// A row a ring: its waters in order round it.
Ragged<Index> list_rings(Run& run, const Rings& rings);

struct RingGeometry {
  Array<Vec3> points;  // for each entry of list_rings, with each ring whole
  Array<Vec3> centres, normals;
};

RingGeometry list_ring_geometry(Run& run, const Rings& rings);

// Within a cage, waters ascend, and so do faces, each starting at its lowest vertex. The listing
// therefore does not depend on how the cage was found.
struct CageList {
  Ragged<Index> waters;       // a row a cage
  Array<Vec3> displacements;  // of each vertex from the first of its cage; empty without positions
  Array<Index> face_offsets{0};  // cage c has the rows face_offsets[c] up to [c + 1] of `faces`
  Ragged<Local> faces;           // a row a face, of places in its cage's row of `waters`
};

CageList list_cages(Run& run, const Cages& cages);

// For each water, the number of times that it is a vertex of the chosen cages.
SharedIndices count_memberships(Run& run, const Cages& cages, Span<Index> chosen);

// The way back, for cages from a results folder, which is not trusted. `positions` has each vertex
// where its cage needs it; the rest is as in a CageList.
struct StoredCages {
  Span<Index> offsets, waters;
  Span<Vec3> positions;
  Span<Index> face_offsets, corner_offsets, corners;
};

Cages restore_cages(Run& run, const StoredCages& stored, Span<Vec3> oxygens, const Box& box,
                    Index first_additive);

// Row i of offsets and values that have not been checked.
Span<Index> stored_row(Span<Index> offsets, Span<Index> values, std::size_t i);

}  // namespace cagecore
