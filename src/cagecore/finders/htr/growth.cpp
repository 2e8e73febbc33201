// From one ring, a cage grows ring by ring at its rim: first into a cup, and then until it closes.
#include "cagecore/finders/htr/growth.hpp"

#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/htr/patch.hpp"
#include "cagecore/finders/htr/peeling.hpp"

namespace cagecore {
namespace {

// Where two faces meet at the rim, the two rim edges there locate the next ring. The oldest
// such vertex goes first; those of the faces before `settled` have all three faces.
void grow_rim(Patch& patch, Index settled, Surfaces& found) {
  Patch::Gap gap;
  while (settled <= patch.n_faces() && !(gap = patch.next_gap(patch.face_at(settled)))) ++settled;
  if (!gap) return patch.emit_if_sphere(found);
  patch.for_each_fit(gap, [&] { grow_rim(patch, settled, found); });
}

// With faces larger than hexagons a patch can flare out without limit, and the paper's order
// wanders for ever. Always going on where the choice is least meets the dead ends first.
void grow_tightest(Patch& patch, Surfaces& found) {
  const Patch::Gap gap = patch.tightest_gap();
  if (!gap) return patch.emit_if_sphere(found);
  patch.for_each_fit(gap, [&] { grow_tightest(patch, found); });
}

}  // namespace

Surfaces grow_secs(Run& run, const Rings& rings, int chords) {
  PatchSearch search(run, rings, chords);
  Surfaces candidates = room_for_secs(rings);
  collect(run, rings.blocks(), candidates, [&] {
    return [&, patch = Patch(search)](Index ring, Surfaces& found) mutable {
      patch.start(ring, [&] {
        rings.max_size > 6 ? grow_tightest(patch, found) : grow_rim(patch, 1, found);
      });
    };
  });
  return candidates;
}

Cages find_cages_htr(Run& run, const Rings& rings, const FinderOptions& options) {
  const int chords = options.chords;
  const Surfaces found = is_worth_peeling(rings)
                             ? grow_secs(run, rings_with_cups(run, rings, chords), chords)
                             : grow_secs(run, rings, chords);
  return finish_cages(run, rings.bonds->sites, found, options.finish);
}

}  // namespace cagecore
