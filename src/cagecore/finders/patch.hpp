// A patch of rings on its way to being an SEC, grown and shrunk a face at a time.
//
// Every patch keeps to the definition: at most three faces at a vertex, any two faces meeting in
// one edge or not at all, and a limited number with a chord. An SEC that contains the patch has
// exactly one more face on each open edge, so trying every ring on any one open edge misses no cage
// and reaches none twice. The finders differ only in which edge they take next.
#pragma once

#include "cagecore/finders/cages.hpp"
#include "cagecore/network/bond_rings.hpp"

namespace cagecore {

// Every SEC of up to `sure_vertices` waters is found. Larger ones are followed, up to `max_faces`,
// unless the patch branches without end, as sheets of hexagons do in cubic ice.
constexpr int sure_vertices = 80;
constexpr int max_faces = 1024;

// What the threads of one search share.
struct PatchSearch {
  Run& run;
  const Rings& rings;
  const BondRings& bond_rings;
  int max_chords;
  std::atomic<std::uint64_t> steps{0};
};

class Patch {
 public:
  struct Vertex {
    Node node;
    unsigned open;  // the ports of its edges that have one face so far
    Local n_faces;
    Local slot;  // in the table of vertices
    Local faces[3];
    std::uint8_t corners[3];  // its place in each of those faces
  };

  struct Face {
    Index ring;
    const Corner* corners;
    int size;
    bool flipped;  // whether the ring runs against the turn of the first face
    Local vertices[max_ring_size];

    int after(int corner) const { return corner + 1 == size ? 0 : corner + 1; }
    int before(int corner) const { return (corner == 0 ? size : corner) - 1; }
  };

  explicit Patch(PatchSearch& search) : search_(search), rings_(search.rings) {}

  int n_faces() const { return n_faces_; }
  int n_vertices() const { return n_vertices_; }
  const Face& face(int i) const { return faces_[i]; }
  const Vertex& vertex(int i) const { return vertices_[i]; }

  // Edge i of a face runs from its corner i to the next.
  bool is_open(const Face& face, int edge) const {
    return vertices_[face.vertices[edge]].open >> face.corners[edge].next & 1;
  }

  // The open edge of a face that its neighbours hem in most, or -1 if its cup is complete.
  int next_open_edge(const Face& face) const {
    // The score's low bits hold the edge, so that taking the maximum needs no branch.
    int best = 0, before = vertices_[face.vertices[0]].n_faces;
    for (int edge = face.size - 1; edge >= 0; --edge) {
      const Vertex& from = vertices_[face.vertices[edge]];
      const int score = 16 * (from.n_faces + std::exchange(before, from.n_faces)) + 15 - edge;
      best = std::max(best, score * int(from.open >> face.corners[edge].next & 1));
    }
    return best == 0 ? -1 : 15 - best % 16;
  }

  // Calls grow() on the patch of this one ring. With `owned`, it reaches only the cages that
  // the ring owns, so threads need share nothing. By Euler's formula every cage has faces smaller
  // than hexagons; the lowest of those is its owner, and so nothing starts inside ice.
  template <class Grow>
  void start(Index ring, bool owned, Grow grow) {
    if (owned && !can_own(ring)) return;
    lowest_ = owned ? make_key(ring, 0) : -(Key{1} << 16);
    steps_here_ = 0;
    if (!fits(ring, 0)) return;
    add(ring, 0, false);
    grow();
    remove_last();
  }

  // Calls grow() with each ring in turn that fits on an open edge.
  template <class Grow>
  void for_each_fit(const Face& face, int edge, Grow grow) {
    for_each_candidate(face, edge, [&](Index ring, Shift shift, bool flipped) {
      add(ring, shift, flipped);
      grow();
      remove_last();
      return true;
    });
  }

  struct OpenEdge {
    int face = -1, edge = 0;
  };
  // The open edge on which the fewest rings fit; no face if the patch is closed.
  OpenEdge tightest_edge();

  // For a patch with no open edge: appends it if it passes Euler's test, F + V - E = 2.
  void emit_if_sphere(Surfaces& surfaces) const;

 private:
  static constexpr int max_vertices = 2 * max_faces;
  static constexpr unsigned table_size = 2 * max_vertices;
  static constexpr Local absent = 0xffff;

  bool can_own(Index ring) const;

  // Calls visit(ring, shift, flipped) for the rings that fit on an open edge, while it returns
  // true.
  template <class Visit>
  void for_each_candidate(const Face& face, int edge, Visit visit) {
    const int after = face.after(edge);
    const Edge along = edge_between(*rings_.bonds, face.corners[edge], face.corners[after]);
    const int at_tail = after + along.forward * (edge - after);
    const Vertex& tail = vertices_[face.vertices[at_tail]];
    const Vertex& head = vertices_[face.vertices[edge + after - at_tail]];
    // A second face leaves a vertex by a new bond; a third must take the one that is open.
    const unsigned tail_ports = tail.open ^ -unsigned{tail.n_faces == 1};
    const unsigned head_ports = head.open ^ -unsigned{head.n_faces == 1};
    for (const Passage& passage : search_.bond_rings[along.bond]) {
      const auto shift = static_cast<Shift>(tail.node.shift - passage.shift);
      const bool yields = passage.small & (make_key(passage.ring, shift) <= lowest_);
      const bool joins = tail_ports >> passage.tail_port & head_ports >> passage.head_port & 1;
      if (!(joins & !yields) || !fits(passage.ring, shift)) continue;
      if (!visit(passage.ring, shift, face.flipped ^ (passage.forward == along.forward))) return;
    }
  }

  // Leaves the ring's known vertices in the next free face, for add() to complete.
  bool fits(Index ring, Shift shift);
  void add(Index ring, Shift shift, bool flipped);
  void remove_last();
  unsigned find_slot(Node node) const;
  void account();

  PatchSearch& search_;
  const Rings& rings_;
  Key lowest_ = 0;
  int n_faces_ = 0, n_vertices_ = 0, n_chords_ = 0;
  int curvature_ = 0;  // the sum of 6 - size over the faces, which is 12 for every SEC
  std::uint64_t steps_ = 0, steps_here_ = 0;
  Array<Face> faces_ = Array<Face>(max_faces);
  Array<Vertex> vertices_ = Array<Vertex>(max_vertices + max_ring_size);
  // Open addressing. Vertices leave in the reverse of the order they came in, so no probe breaks.
  std::vector<Local> table_ = std::vector<Local>(table_size, absent);
  std::vector<std::uint8_t> shared_ = std::vector<std::uint8_t>(max_faces, 0);
};

}  // namespace cagecore
