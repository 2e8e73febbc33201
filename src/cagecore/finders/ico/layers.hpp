// ICO's layered structure: a starting ring, and the layers of rings that overlapping cups add to
// it.
#pragma once

#include "cagecore/base/key_table.hpp"
#include "cagecore/cages/cages.hpp"
#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/finders/limits.hpp"

namespace cagecore {

// Its rings are numbered as they came, and so layer by layer. None is larger than a hexagon.
class LayeredStructure {
 public:
  // What `overlap` has changed since, for `undo`.
  struct Mark {
    int n_rings, n_chords, curvature, n_links;
  };

  LayeredStructure(const Rings& rings, int max_chords) : rings_(rings), max_chords_(max_chords) {}

  void start(Index ring);
  int n_rings() const { return n_rings_; }
  Index ring(int i) const { return members_[i].ring; }
  Index size(int i) const { return members_[i].size; }

  // Whether a cup on one of its rings has all the rings that are known to lie beside that one. In
  // the paper's words, it shares three rings with its layer; of twin cups, only one does.
  bool has_known_neighbours(int bottom, const Lateral* cup) const;
  // Whether a cup on the starting ring leaves it the lowest ring smaller than a hexagon.
  bool starts_lowest(const Lateral* cup) const;
  // Adds the cup's new rings to the next layer. False if the structure can then be no SEC, or one
  // that another starting ring finds; it must be undone either way.
  bool overlap(int bottom, const Lateral* cup);
  Mark mark() const { return {n_rings_, n_chords_, curvature_, n_links_}; }
  void undo(const Mark& mark);

  // Whether it could close with at most so many vertices, and nowhere runs into itself.
  bool could_close_within(int n_vertices);
  // Once every ring has its cup: appends it if F + V - E = 2, with three rings at every vertex.
  bool emit_if_cage(Surfaces& cages);

 private:
  static constexpr int max_size = 6;
  static constexpr std::int16_t unknown = -1;

  struct Member {
    Index ring;
    Shift shift;
    std::uint8_t size;
    bool is_reversed;  // so that it turns the same way as the starting ring
    unsigned known;    // bit i is set if edge i's neighbour is known
    std::array<std::int16_t, max_size> beside;  // those neighbours
  };

  static Key key_of(const Member& bottom, const Lateral& lateral) {
    return make_key(lateral.ring, static_cast<Shift>(bottom.shift + lateral.shift));
  }
  int find(Key key) const;
  int add(const Member& bottom, Lateral lateral);
  bool link(int a, int edge_of_a, int b, int edge_of_b);

  const Rings& rings_;
  int max_chords_;
  int n_rings_ = 0, n_chords_ = 0;
  int curvature_ = 0;  // the sum of 6 - size, which is 12 for every SEC
  Array<Member> members_ = Array<Member>(max_faces);
  Array<Key> keys_ = Array<Key>(max_faces);  // of the members, as placed rings
  // The rings and edges whose neighbours are known, in the order in which they became so.
  std::vector<std::array<std::int16_t, 2>> links_{max_size * max_faces};
  int n_links_ = 0;
  KeyTable vertices_;
  Array<int> rings_at_;  // by vertex
};

}  // namespace cagecore
