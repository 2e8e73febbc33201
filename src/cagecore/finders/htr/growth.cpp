// HTR: from a first cup, a cage grows ring by ring at its rim.
#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/finders/sec.hpp"

namespace cagecore {
namespace {

// Where two faces meet at the rim, the two rim edges there locate the next ring. The oldest
// such vertex goes first; those of the faces before `settled` have all three faces.
void grow_rim(Patch& patch, int settled, Surfaces& found) {
  Patch::Gap gap;
  while (settled < patch.n_faces() && !(gap = patch.next_gap(patch.face(settled)))) ++settled;
  if (!gap) return patch.emit_if_sphere(found);
  patch.for_each_fit(gap, [&] { grow_rim(patch, settled, found); });
}

}  // namespace

Cages find_cages_htr(Run& run, const Rings& rings, const FinderOptions& options) {
  auto grow = [](Patch& patch, Surfaces& found) {
    for_each_cup(patch, 0, [&] { grow_rim(patch, 0, found); });
  };
  const Surfaces candidates = grow_from_rings(run, rings, options.chords, grow);
  return finish_cages(run, rings.bonds->sites, candidates);
}

}  // namespace cagecore
