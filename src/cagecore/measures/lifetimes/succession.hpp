// What became of one frame's cages in the next. It needs only those two, and so no fixed order.
#pragma once

#include <memory>

#include "cagecore/cages/listing.hpp"

namespace cagecore {

struct TrackerKeys;

// The cages of the earlier frame: as many rows as there are `hashes`.
struct EarlierCages {
  std::shared_ptr<const CageList> listing;  // it may be empty, if their faces are not known
  const Ragged<Index>& waters;
  Span<std::uint64_t> hashes;  // this and the next as in TrackerKeys
  const Ragged<Index>& qwra_bonds;
};

// Of a cage that the later frame lacks.
struct Fate {
  Index successor;              // the cage that it turned into, or `no_index`
  std::int8_t move, lost_qwra;  // as in a Life
};

struct Succession {
  std::shared_ptr<const CageList> from;  // the earlier frame's listing
  Array<Index> earlier_of;  // for each later cage: the earlier one with its waters, or `no_index`
  Array<Index> gone;        // the other earlier ones, in the order of their waters
  Array<Fate> fates;        // of those
};

Succession find_succession(Run& run, const EarlierCages& earlier, const CageList& cages,
                           const TrackerKeys& keys);

// Gives each cage whose `row_of` is `no_index` the row with its hash, among those from `first` on.
// Returns the rows that are left over.
Array<Index> pair_off(Span<std::uint64_t> rows, Index first, Span<std::uint64_t> cages,
                      Array<Index>& row_of);

void sort_by_waters(Array<Index>& rows, const Ragged<Index>& waters);

// A CageMove, or -1 if the earlier cage's faces are not known.
std::int8_t move_between(const CageList& earlier, Index row, const CageList& cages, Index cage);

}  // namespace cagecore
