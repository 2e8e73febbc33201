// Cups: a bottom ring with one lateral ring on each edge (Hao et al., J. Phys. Chem. B 125, 1282).
#pragma once

#include "cagecore/finders/patch.hpp"

namespace cagecore {

// Calls then() for each way to complete the cup of one face of the patch. ICO's conditions hold by
// construction: every edge gets a lateral (A) and only one (C), and since a vertex has three faces,
// neighbouring laterals share an edge and so close into a belt (B).
template <class Then>
void for_each_cup(Patch& patch, int bottom, const Then& then) {
  const Patch::Gap gap = patch.next_gap(patch.face(bottom));
  if (!gap) return then();
  patch.for_each_fit(gap, [&] { for_each_cup(patch, bottom, then); });
}

// A row a cup: the bottom ring, then the lateral on each of its edges in order.
Ragged<Index> find_cups(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
