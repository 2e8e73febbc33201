#include "cagecore/finders/ico/overlap.hpp"

#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/finders/sec.hpp"

namespace cagecore {
namespace {

// Faces join the patch layer by layer, so taking each in turn as the bottom of a cup overlaps
// the cups of one layer to get the next. When the last face has its cup, the surface is closed.
// Cups are built as they are needed, when three of their rings are known, rather than stored.
void overlap_cups(Patch& patch, int bottom, Surfaces& found) {
  if (bottom == patch.n_faces()) return patch.emit_if_sphere(found);
  for_each_cup(patch, bottom, [&] { overlap_cups(patch, bottom + 1, found); });
}

}  // namespace

Surfaces find_sec_candidates(Run& run, const Rings& rings, int chords) {
  return grow_from_rings(run, rings, chords,
                         [](Patch& patch, Surfaces& found) { overlap_cups(patch, 0, found); });
}

Cages find_cages_ico(Run& run, const Rings& rings, const FinderOptions& options) {
  return finish_cages(run, rings.bonds->sites, find_sec_candidates(run, rings, options.chords));
}

}  // namespace cagecore
