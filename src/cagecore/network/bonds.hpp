// The hydrogen-bond network.
#pragma once

#include <memory>

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {

// Denser networks are not water, and their rings are too many to list.
constexpr int max_bonds = 16;
constexpr int max_mean_bonds = 8;

// The number of a bond among those of one water.
using Port = std::uint8_t;

// A bond as seen from one of its ends.
struct Dart {
  Index water;  // the other end
  Shift shift;  // its image, relative to this end
  Port back;    // this bond's port at the other end
};

struct Bonds {
  std::shared_ptr<const Sites> sites;
  Blocks blocks;  // of waters
  // A row per water, with its bonds to lower waters first; each bond is in two rows. After the last
  // row come `spare_darts` more values, so that any row can be read in steps of four.
  Ragged<Dart> darts;
  // No cycle of fewer bonds than this goes round the box.
  double bonds_to_wrap = 0;
  std::size_t n_overlaps = 0;  // pairs of oxygens within 1 Å
  double cutoff = INFINITY;    // if they were found by one

  static constexpr std::size_t spare_darts = 4;

  std::size_t size() const { return darts.offsets.back() / 2; }
  Index dart(Index water, Port port) const { return darts.offsets[water] + port; }
  // The same bond from its other end, and the water that a dart leaves.
  Index reverse(Index i) const { return dart(darts.values[i].water, darts.values[i].back); }
  Index origin(Index i) const { return darts.values[reverse(i)].water; }
};

// One dart of each bond: the one that comes first.
Array<Index> first_darts(Run& run, const Bonds& bonds);

// For each dart, the vector from the water that it leaves to the one that it reaches.
Array<Vec3> dart_vectors(Run& run, const Bonds& bonds);

// The cell list of some oxygens in which to look for their bonds.
CellList cells_for_bonds(Run& run, Span<Vec3> oxygens, const Box& box, double cutoff);

// `hydrogens` holds two for each oxygen, in any image, or is empty for bonds by distance alone.
Bonds find_bonds(Run& run, const CellList& cells, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                 double cutoff, double angle, double block_size);

// One frame's bonds, as a vote among several frames looks them up.
struct Voter {
  Voter(Run& run, std::shared_ptr<const Bonds> own);

  std::shared_ptr<const Bonds> bonds;
  // For each water: its site, and a hash of the waters that it is bonded to.
  Array<Index> site_of;
  Array<std::uint64_t> digests;
};

// The bonds that over half of the `window` has, between waters that are within 4.5 Å in `own`.
Bonds vote_on_bonds(Run& run, const Bonds& own, Span<const Voter*> window);

// The two O-H vectors of each site in turn. Empty if `hydrogens` is.
Array<Vec3> find_arms(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens);

// The bonds among `near` that pass the angle test, exactly as find_bonds gives them.
Bonds keep_aimed(Run& run, const Bonds& near, Span<Vec3> arms, double angle);

// A network given as consecutive pairs of indices below `n_waters`. Each bond goes to the nearest
// image, and one listed twice counts once. `oxygens` may be empty.
Bonds bonds_from_pairs(Run& run, Span<std::int64_t> pairs, std::size_t n_waters, Span<Vec3> oxygens,
                       const Box& box, Index first_additive = no_index);

}  // namespace cagecore
