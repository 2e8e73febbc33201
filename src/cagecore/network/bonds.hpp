// The hydrogen-bond network.
#pragma once

#include <memory>

#include "cagecore/base/bits.hpp"
#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/network/arms.hpp"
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
  // A row per water, with its bonds to lower waters first and ascending; each bond is in two rows.
  // After the last row come `spare_darts` more values, so that any can be read in steps of four.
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

// Calls visit(port, whether it exists) for a water's bonds, and for the spare darts up to the usual
// four. A loop that stopped at the last bond would be mispredicted.
template <class Visit>
void for_each_port(std::size_t n_bonds, Visit visit) {
  static_assert(Bonds::spare_darts == 4);
  visit(0, n_bonds > 0), visit(1, n_bonds > 1), visit(2, n_bonds > 2), visit(3, n_bonds > 3);
  for (unsigned more = (1u << n_bonds) >> 5; more != 0; more >>= 1) {
    visit(Port(n_bonds - bit_length(more)), true);
  }
}

// For a water with over `max_bonds`. The cutoff is for the error's text.
[[noreturn]] void refuse_crowded(double cutoff);

// One dart of each bond: the one that comes first.
Array<Index> first_darts(Run& run, const Bonds& bonds);

// For each dart, the vector from the water that it leaves to the one that it reaches.
Array<Vec3> dart_vectors(Run& run, const Bonds& bonds);

// The cell list of some oxygens in which to look for their bonds.
CellList cells_for_bonds(Run& run, Span<Vec3> oxygens, const Box& box, double cutoff);

// `arms` is empty for bonds by distance alone. Unless `near` is null, it gets those too; else the
// arms are freed as soon as they have served.
Bonds find_bonds(Run& run, const CellList& cells, Array<Arms>& arms, double cutoff, double angle,
                 double block_size, Bonds* near = nullptr);

// A network given as consecutive pairs of indices below `n_waters`. Each bond goes to the nearest
// image, and one listed twice counts once. `oxygens` may be empty.
Bonds bonds_from_pairs(Run& run, Span<std::int64_t> pairs, std::size_t n_waters, Span<Vec3> oxygens,
                       const Box& box, Index first_additive = no_index);

}  // namespace cagecore
