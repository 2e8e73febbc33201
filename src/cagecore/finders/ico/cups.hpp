// ICO's identification of cups (Hao et al., J. Phys. Chem. B 125, 1282, 2021).
//
// A cup is a bottom ring of n waters with n lateral rings, which meet three conditions:
//   A. The bottom has at least n neighbouring rings, each sharing one edge with it.
//   B. The laterals close into a belt, in which each shares exactly one edge with the next.
//   C. They lie on one side of the bottom: each of its edges has exactly one lateral.
// The paper expects one cup on a bottom, or a pair of twin cups. Where more fit, all are kept.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <mutex>

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// A neighbouring ring, as it lies on one edge of a bottom ring.
struct Lateral {
  Index ring;
  Shift shift;        // relative to the bottom
  std::uint8_t edge;  // its own number for that edge, which runs from that corner to the next
  std::uint8_t size : 4;
  bool has_chord : 1;
  bool runs_same_way : 1;  // as the bottom, along that edge
};
static_assert(max_ring_size < 16 && max_bonds <= 16);

// The cups on one bottom ring.
struct CupsOfRing {
  const Lateral* laterals;
  Index size, count;

  // Lateral i lies on the bottom's edge i.
  const Lateral* operator[](Index cup) const { return laterals + std::size_t{cup} * size; }
};

// The cups of all rings, by their bottoms. A ring's cups are built when they are first retrieved,
// and then kept for all threads. So the sheets of hexagons in ice, which are in no cage, cost
// nothing.
class CupDatabase {
  // The ports of two bonds in a row, the first in the low four bits.
  using Path = std::uint8_t;

 public:
  // A cup has at most `chords` rings that have one.
  CupDatabase(Run& run, const Rings& rings, int chords);

  // One thread's access.
  class Reader {
   public:
    explicit Reader(CupDatabase& database) : database_(database) {}

    CupsOfRing cups_on(Index bottom, Index size) {
      const Lateral* entry = database_.entries_[bottom].load(std::memory_order_acquire);
      if (!entry) entry = build(bottom);
      return {entry + 1, size, entry->ring};
    }

    // A quick test of whether a ring may have a cup with no lower ring smaller than a hexagon.
    bool may_be_lowest(Index bottom) const;

   private:
    // One edge of the bottom, and the rings on it, by their places in the database's list.
    struct Side {
      Index begin, end;
      Index chosen;     // the one that the belt has there
      bool is_forward;  // whether the bottom runs the way of the bond
      Port goes_on;     // the bottom's next bond, at the edge's end
      Shift tail_shift;
      // The rings' paths away from the two ends of the edge.
      const Path *from_start, *from_end;
    };

    const Lateral* build(Index bottom);
    bool find_neighbours(Index bottom);
    void extend_belt(int edge, Path before, int n_chords);
    void add_cup();
    const Lateral* keep();

    CupDatabase& database_;
    int size_ = 0;  // of the bottom
    std::array<Side, max_ring_size> sides_{};
    Array<Lateral> built_;
    Lateral *room_ = nullptr, *room_end_ = nullptr;
  };

 private:
  const Rings& rings_;
  int max_chords_;
  // The rings on each bond, which points from its tail to its head as its lower dart does. Each has
  // the shift of the tail within it, and whether it runs the way of the bond.
  Ragged<Lateral> on_bonds_;
  // Their paths away from the head, and from the tail.
  std::array<Array<Path>, 2> paths_;
  // For each ring: null, or a Lateral whose `ring` is the number of cups, and then their laterals.
  Array<std::atomic<const Lateral*>> entries_;
  std::list<Array<Lateral>> storage_;
  std::mutex storage_mutex_;
};

// The database, less cups whose laterals cross or touch further up. It has a row a cup: the bottom
// ring, then the lateral on each of its edges. Threads share `is_wanted`, unless it is empty.
Ragged<PlacedRing> list_cups(Run& run, const Rings& rings, int chords,
                             const std::function<bool(Span<PlacedRing>)>& is_wanted = {});

// All of those, without their shifts.
Ragged<Index> find_cups(Run& run, const Rings& rings, int chords);

// The same cups as open surfaces, for the writers of viewer files.
Cages cups_as_cages(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
