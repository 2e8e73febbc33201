// From a listing of cages back to the cages, for the results folder and for pickling.
//
// A listing does not say which periodic image of a water a cage needs. That changes whenever the
// file wraps the water, and it is nearly always the one nearest to the cage's first vertex.
#pragma once

#include "cagecore/cages/listing.hpp"
#include "cagecore/geometry/frame.hpp"

namespace cagecore {

// A vertex that may not be in the nearest image, in a box little larger than its cage.
struct FarVertex {
  Index vertex;   // among those of all the frame's cages
  float x, y, z;  // from the first vertex of its cage
};

Array<FarVertex> find_far_vertices(const CageList& list, const Box& box);
// If not, the listing needs no displacements for that.
bool may_have_far_vertices(const Cages& cages);

// The chosen cages of a checked list. `frame` is null for those of a network without positions,
// which has `n_waters`.
Cages restore_cages(Run& run, const CageList& list, Span<Index> chosen, Span<FarVertex> far,
                    const Frame* frame, std::size_t n_waters);

// The cages of one frame on their own.
struct PackedCages {
  CageList list;
  Array<FarVertex> far_vertices;
  std::int64_t n_waters = 0;

  template <class Visit>
  void arrays(Visit&& visit) {
    list.arrays(visit);
    visit("far_vertices", far_vertices);
    visit("n_waters", n_waters);
  }
};

PackedCages pack_cages(Run& run, const Cages& cages);

// Throws Damaged unless they are sound. `frame` is as for restore_cages.
Cages unpack_cages(Run& run, const PackedCages& packed, const Frame* frame);

}  // namespace cagecore
