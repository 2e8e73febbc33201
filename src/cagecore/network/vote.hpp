// Bonds by the vote of several frames, against thermal noise.
#pragma once

#include "cagecore/network/bonds.hpp"

namespace cagecore {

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

}  // namespace cagecore
