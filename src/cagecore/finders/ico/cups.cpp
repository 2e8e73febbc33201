#include "cagecore/finders/ico/cups.hpp"

namespace cagecore {
namespace {

// The face of a complete cup that lies on one edge of its bottom.
Index lateral(const Patch& cup, int edge) {
  const Patch::Face& bottom = cup.face(0);
  int face = 1;
  while (!cup.face(face).has(bottom.vertices[edge]) ||
         !cup.face(face).has(bottom.vertices[(edge + 1) % bottom.size])) {
    ++face;
  }
  return cup.face(face).ring;
}

}  // namespace

Ragged<Index> find_cups(Run& run, const Rings& rings, int chords) {
  PatchSearch search(run, rings, chords);
  Ragged<Index> cups;
  collect(run, rings.blocks(), cups, [&] {
    return [patch = Patch(search)](Index ring, Ragged<Index>& out) mutable {
      patch.start(ring, false, [&] {
        for_each_cup(patch, 0, [&] {
          out.values.push_back(ring);
          for (int edge = 0; edge < patch.face(0).size; ++edge) {
            out.values.push_back(lateral(patch, edge));
          }
          out.end_row();
        });
      });
    };
  });
  return cups;
}

}  // namespace cagecore
