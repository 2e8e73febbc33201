// Hydrogen bonds of molecules other than water, each of which becomes one vertex of the network.
#pragma once

#include "cagecore/network/bonds.hpp"

namespace cagecore {

// Bits that say what an additive's atom may do.
enum Role : Index {
  is_hydrogen = 1,
  donates = 2,       // through the hydrogens that it has
  donates_bare = 4,  // in any direction: its hydrogens are implicit
  accepts = 8,
  accepts_unless_full = 16,  // unless it has four neighbours, as the N of an ammonium has
};

// Additive m has the atoms members[offsets[m]] up to members[offsets[m + 1]], and is vertex
// n_waters + m.
struct AdditiveAtoms {
  Span<Vec3> positions;  // of the atoms of all guests, each molecule whole
  Span<Index> members, offsets;
  Span<Index> roles;  // of each member

  std::size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
  Vec3 position(Index member) const { return positions[members[member]]; }
};

// The mean of each additive's donor and acceptor atoms.
Array<Vec3> locate_additives(const AdditiveAtoms& additives);

// The pairs of vertices, at least one an additive, that have a donor and an acceptor within
// `cutoff` and a hydrogen of the donor within `angle` of the line between them. Pairs may repeat.
Array<std::int64_t> find_additive_bonds(Run& run, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                                        const AdditiveAtoms& additives, const Box& box,
                                        double cutoff, double angle);

}  // namespace cagecore
