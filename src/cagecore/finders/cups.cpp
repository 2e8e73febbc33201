#include "cagecore/finders/cups.hpp"

namespace cagecore {
namespace {

// The face of a complete cup that lies on one edge of its bottom.
Index lateral(const Patch& cup, int edge) {
  const Patch::Face& bottom = cup.face(0);
  const Patch::Vertex& from = cup.vertex(bottom.vertices[edge]);
  const Patch::Vertex& to = cup.vertex(bottom.vertices[bottom.after(edge)]);
  const bool first = from.faces[1] == to.faces[1] || from.faces[1] == to.faces[2];
  return cup.face(from.faces[first ? 1 : 2]).ring;
}

}  // namespace

Ragged<Index> find_cups(Run& run, const Rings& rings, int chords) {
  const BondRings bond_rings = find_bond_rings(run, rings);
  PatchSearch search{run, rings, bond_rings, chords};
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
