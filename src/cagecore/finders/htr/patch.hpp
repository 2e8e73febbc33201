// A patch of rings on its way to being an SEC, grown and shrunk a face at a time.
//
// Every patch keeps to the definition: at most three faces at a vertex, any two faces meeting in
// one edge or not at all, and a limited number with a chord. An SEC that contains the patch has
// exactly one more face on each open edge, so trying every ring on any one open edge misses no cage
// and reaches none twice. Which edge is taken next only changes the time.
#pragma once

#include "cagecore/base/bits.hpp"
#include "cagecore/base/simd.hpp"
#include "cagecore/cages/cages.hpp"
#include "cagecore/finders/limits.hpp"
#include "cagecore/network/water_rings.hpp"

namespace cagecore {

// What the threads of one search share.
struct PatchSearch {
  PatchSearch(Run& run, const Rings& the_rings, int chords)
      : rings(the_rings),
        water_rings(find_water_rings(run, rings)),
        max_chords(chords),
        budget(run, rings, chords) {}

  const Rings& rings;
  const WaterRings water_rings;
  int max_chords;
  StepBudget budget;
};

class Patch {
 public:
  // What the faces so far make of one vertex. It is one word, so that a face updates it at once,
  // and so that one addition sums its counts over the vertices of a ring. From the low bits up: its
  // faces, whether it has any, three bits for each face, and the ports of its open edges.
  struct Fan {
    static constexpr int n_fields = 12;  // in a larger patch, every twelfth face has the same one
    static constexpr std::uint64_t in_use = 1 << 8, first_field = 1 << 12;
    static constexpr std::uint64_t each_field = 0111111111111 * first_field;

    std::uint64_t word;

    unsigned n_faces() const { return word & 0xff; }
    unsigned n_in_use() const { return word / in_use % 16; }
    // The ports of the edges that have one face.
    unsigned open() const { return word >> 48; }
    static constexpr std::uint64_t port_bit(int port) { return std::uint64_t{1} << (48 + port); }
    static std::uint64_t field_after(std::uint64_t field) {
      return (field << 3 | field >> 3 * (n_fields - 1)) & each_field;
    }
  };

  struct Vertex {
    std::uint64_t place;  // its water, and in the top 16 bits its shift
    Fan fan;              // no faces in a free slot

    Node node() const { return {static_cast<Index>(place), static_cast<Shift>(place >> 48)}; }
    bool is_other_than(std::uint64_t wanted) const {
      return ((place ^ wanted) & -std::uint64_t{fan.word != 0}) != 0;
    }
  };

  // Sums over some faces.
  struct Tally {
    int n_faces, n_vertices, n_chords;
    int curvature;  // of 6 - size, which is 12 for every SEC
  };

  struct Face {
    int size;
    const Corner* corners;
    std::uint64_t field;  // its own in a Fan
    Tally tally;          // of the faces up to this one
    // Up to a hexagon, the places left over have a slot that stays free, so that most loops need
    // not wait to learn the size.
    Vertex* vertices[max_ring_size];
    Fan before[max_ring_size];

    bool has(const Vertex* vertex) const {
      return std::find(vertices, vertices + size, vertex) != vertices + size;
    }
    template <class Visit>
    void for_each_place(Visit visit) const {
      for (int i = size; i > 6;) visit(--i);
      visit(5), visit(4), visit(3), visit(2), visit(1), visit(0);
    }
  };

  // Room for one more face: a vertex, and the bonds there that the face must have.
  struct Gap {
    Node node{};
    unsigned ports = 0;

    explicit operator bool() const { return ports != 0; }
  };

  explicit Patch(PatchSearch& search)
      : search_(search),
        rings_(search.rings),
        turns_(search.water_rings.values.data()),
        turn_offsets_(search.water_rings.offsets.data()),
        corners_(rings_.corners.values.data()),
        corner_offsets_(rings_.corners.offsets.data()),
        has_chord_(rings_.has_chord.data()),
        max_chords_(search.max_chords),
        // Without faces larger than hexagons, nothing can take curvature away again.
        max_curvature_(rings_.max_size <= 6 ? 12 : std::numeric_limits<int>::max()) {
    faces_[0].field = Fan::first_field << 3 * (Fan::n_fields - 1);
    faces_[0].tally = {};
  }

  // Faces count from 1. They may move when one is added.
  const Face& face_at(Index number) const { return faces_[number]; }
  Index n_faces() const { return last_->tally.n_faces; }

  // A gap beside a face, or none if its cup is complete. Once there are two faces, every open edge
  // leads along its face to a vertex that lacks just one, and there the next ring is all but fixed.
  Gap next_gap(const Face& face) const {
    if (n_faces() == 1) return {face.corners[0].node(), 1u << face.corners[0].next};
    unsigned lacking = 0;
    face.for_each_place(
        [&](int i) { lacking = 2 * lacking + (face.vertices[i]->fan.n_faces() == 2); });
    if (lacking == 0) return {};
    const Vertex& vertex = *face.vertices[lowest_bit(lacking)];
    return {vertex.node(), vertex.fan.open()};
  }

  // The gap in which the fewest rings fit, or none if the patch is closed.
  Gap tightest_gap();

  // Calls grow() on the patch of this one ring. It reaches only the cages that
  // the ring owns, so threads need share nothing. By Euler's formula every cage has faces smaller
  // than hexagons; the lowest of those is its owner, and so nothing starts inside ice.
  template <class Grow>
  void start(Index ring, Grow grow) {
    if (rings_.size() > 4 * rings_ahead) fetch_ahead(ring);
    if (!can_own(ring)) return;
    lowest_ = make_key(ring, 0);
    steps_before_ = steps_;
    if (!add(ring, 0)) return;
    grow();
    remove_last();
  }

  // Calls grow() with each ring in turn that fits in a gap.
  template <class Grow>
  void for_each_fit(Gap gap, Grow grow) {
    const Span<Turn> turns = turns_at(gap.node.water);
    for (const Turn* first = turns.begin(); first < turns.end(); first += turns_at_once) {
      unsigned chosen = having_ports(first, turns.end(), gap.ports);
      for (; chosen != 0; chosen &= chosen - 1) {
        const Turn turn = first[lowest_bit(chosen)];
        const auto shift = static_cast<Shift>(gap.node.shift - turn.shift);
        if (make_key(turn.rank, shift) <= lowest_ || !add(turn.ring(), shift)) continue;
        grow();
        remove_last();
      }
    }
  }

  // For a patch with no open edge: appends it if it passes Euler's test, F + V - E = 2.
  void emit_if_sphere(Surfaces& surfaces);

 private:
  static constexpr int max_vertices = 2 * max_faces;
  static constexpr unsigned table_size = 2 * max_vertices;
  // So many rings and their turns about fill a core's second-level cache.
  static constexpr std::size_t rings_ahead = 6000, waters_ahead = 5000;

  Span<Turn> turns_at(Index water) const {
    return {turns_ + turn_offsets_[water], turn_offsets_[water + 1] - turn_offsets_[water]};
  }
  void fetch_ahead(Index ring) const;
  bool can_own(Index ring) const;
  // False, and nothing changes, if the ring does not fit.
  bool add(Index ring, Shift shift);
  void remove_last() {
    const Face& face = *last_--;
    face.for_each_place([&](int i) { face.vertices[i]->fan = face.before[i]; });
  }
  CAGECORE_RARE bool make_room_for_giant();  // false if it has been made
  CAGECORE_RARE Vertex* probe(Vertex* taken, std::uint64_t place);
  CAGECORE_RARE bool last_meets_a_face_twice() const;
  CAGECORE_RARE bool last_makes_a_giant() const;

  PatchSearch& search_;
  const Rings& rings_;
  const Turn* turns_;
  const Index* turn_offsets_;
  const Corner* corners_;
  const Index* corner_offsets_;
  const std::uint8_t* has_chord_;
  int max_chords_, max_curvature_;
  Key lowest_ = 0;
  std::uint64_t steps_ = 0, steps_before_ = 0;  // the latter at the start from the present ring
  // After one that stands for none. Room for a giant would take a sixth of a small frame's memory.
  Array<Face> faces_ = Array<Face>(sure_vertices / 2);
  Face* last_ = faces_.data();
  // Open addressing. Vertices leave in the reverse of the order they came in, so no probe breaks.
  // The last slot stays free.
  std::array<Vertex, table_size + 1> table_{};
  // While a cage is written, for each slot: its number, and as in a Fan the ports that faces leave
  // by.
  Array<std::uint64_t> numbered_ = Array<std::uint64_t>(table_size);
};

}  // namespace cagecore
