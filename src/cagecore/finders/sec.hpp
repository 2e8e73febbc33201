// What the searches for standard edge-saturated cages share: a patch grown from each ring.
#pragma once

#include "cagecore/finders/patch.hpp"

namespace cagecore {

// With faces larger than hexagons a patch can flare out without limit, and ICO's or HTR's order
// wanders for ever. Always going on where the choice is least meets the dead ends first.
inline void grow_tightest(Patch& patch, Surfaces& found) {
  const Patch::Gap gap = patch.tightest_gap();
  if (!gap) return patch.emit_if_sphere(found);
  patch.for_each_fit(gap, [&] { grow_tightest(patch, found); });
}

// Calls grow(patch, found) on every ring that could be the lowest of a cage.
template <class Grow>
Surfaces grow_from_rings(Run& run, const Rings& rings, int chords, Grow grow) {
  PatchSearch search(run, rings, chords);
  Surfaces candidates;
  // A perfect hydrate: each ring is in two cages, and each of their vertices in three faces.
  const std::size_t n_corners = std::min(rings.corners.values.size(), 7 * rings.sites().size());
  candidates.vertices.reserve(n_corners / 30, 2 * n_corners / 3);
  candidates.packed_faces.reserve(n_corners / 30, 5 * n_corners / 2);
  collect(run, rings.blocks(), candidates, [&] {
    return [&, patch = Patch(search)](Index ring, Surfaces& found) mutable {
      patch.start(ring, true,
                  [&] { rings.max_size > 6 ? grow_tightest(patch, found) : grow(patch, found); });
    };
  });
  return candidates;
}

}  // namespace cagecore
