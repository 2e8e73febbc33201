#include "cagecore/finders/sec.hpp"

#include "cagecore/finders/ico/cups.hpp"

namespace cagecore {
namespace {

// ICO. Faces join the patch layer by layer, so taking each in turn as the bottom of a cup overlaps
// the cups of one layer to get the next. When the last face has its cup, the surface is closed.
// Cups are built as they are needed, when three of their rings are known, rather than stored.
void overlap_cups(Patch& patch, int bottom, Surfaces& found) {
  if (bottom == patch.n_faces()) return patch.emit_if_sphere(found);
  for_each_cup(patch, bottom, [&] { overlap_cups(patch, bottom + 1, found); });
}

// HTR. Where two faces meet at the rim, the two rim edges there locate the next ring. The oldest
// such vertex goes first; those of the faces before `settled` have all three faces.
void grow_rim(Patch& patch, int settled, Surfaces& found) {
  Patch::Gap gap;
  while (settled < patch.n_faces() && !(gap = patch.next_gap(patch.face(settled)))) ++settled;
  if (!gap) return patch.emit_if_sphere(found);
  patch.for_each_fit(gap, [&] { grow_rim(patch, settled, found); });
}

// With faces larger than hexagons a patch can flare out without limit, and either order above
// wanders for ever. Always going on where the choice is least meets the dead ends first.
void grow_tightest(Patch& patch, Surfaces& found) {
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

}  // namespace

Surfaces find_sec_candidates(Run& run, const Rings& rings, int chords) {
  return grow_from_rings(run, rings, chords,
                         [](Patch& patch, Surfaces& found) { overlap_cups(patch, 0, found); });
}

Cages find_cages_ico(Run& run, const Rings& rings, int chords) {
  const Surfaces candidates = find_sec_candidates(run, rings, chords);
  return finish_cages(run, rings.bonds->sites, candidates);
}

Cages find_cages_htr(Run& run, const Rings& rings, int chords) {
  auto grow = [](Patch& patch, Surfaces& found) {
    for_each_cup(patch, 0, [&] { grow_rim(patch, 0, found); });
  };
  const Surfaces candidates = grow_from_rings(run, rings, chords, grow);
  return finish_cages(run, rings.bonds->sites, candidates);
}

}  // namespace cagecore
