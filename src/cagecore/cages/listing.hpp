// Cages as plain arrays in the caller's numbering of the waters.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Within a cage, waters ascend, and so do faces, each starting at its lowest vertex. The listing
// therefore does not depend on how the cage was found.
struct CageList {
  Ragged<Index> waters;          // one row per cage
  Array<Index> face_offsets{0};  // cage c has the rows face_offsets[c] up to [c + 1] of `faces`
  Ragged<Local> faces;           // one row per face, of places in its cage's row of `waters`
  // Of each vertex from the first of its cage. Empty without positions, and never stored.
  Array<Vec3> displacements;

  std::size_t size() const { return waters.size(); }
  // Appends a cage of another list.
  void add(const CageList& other, std::size_t cage);
  // The chosen cages, in that order and without displacements.
  CageList select(Span<Index> chosen) const;
  // Whether it has the same waters and faces as a cage of another list.
  bool is_same(std::size_t cage, const CageList& other, std::size_t other_cage) const;
  // Throws Damaged unless every index is in range, but for those of the waters.
  void check() const;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("cage_sizes", RowSizes{waters.offsets});
    visit("cage_waters", waters.values);
    visit("cage_faces", RowSizes{face_offsets});
    visit("face_sizes", RowSizes{faces.offsets});
    visit("face_corners", faces.values);
  }
};

CageList list_cages(Run& run, const Cages& cages, bool with_displacements = true);

// For each water and additive, the number of times that it is a vertex of the chosen cages.
Array<Index> count_memberships(const Cages& cages, Span<Index> chosen);

}  // namespace cagecore
