// Follows cages and their guests from frame to frame. Memory grows with those alive only.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// One frame's cages as plain arrays, as in a CageList; they may come from a results folder.
struct TrackedFrame {
  Span<Index> offsets, waters;                        // each cage's waters, ascending
  Span<Index> face_offsets, corner_offsets, corners;  // its faces, as places among those
  Span<Index> labels;                                 // a number for each cage's type and kind
  Span<Index> guest_offsets, guests;
  std::size_t n_guests = 0;  // in the frame, also outside cages
  Span<Index> bonds;         // ascending pairs; needed only if a cage can have a four-edge vertex
};

// Each struct is laid out as a row of an array of int64. Frames count those given, from 0.
struct Life {
  std::int64_t cage, label;  // the label at birth
  std::int64_t first, last, seen;
  std::int64_t cut_at_end;
  std::int64_t successor;  // the label of the cage that it turned into, or -1
  std::int64_t lost_qwra;  // 1 or 0 for a cage that died with a four-ring aggregation, else -1
};

struct Transition {
  std::int64_t from, to;
};

struct Stay {
  std::int64_t guest, cage, label;
  std::int64_t first, last;
  std::int64_t cut_at_end;
  std::int64_t hopped_to;  // the cage that the guest moved to, or -1
};

// What came to an end with one frame.
struct Events {
  Array<Life> lives;
  Array<Transition> transitions;
  Array<Stay> stays;
  std::size_t births = 0, alive = 0;
  std::size_t twra = 0, qwra = 0;  // vertices of this frame's cages with three and four faces
};

class Tracker {
 public:
  // A cage, or a guest in it, may be missing for up to `gap` frames in a row.
  explicit Tracker(std::int64_t gap = 0) : gap_(gap) {}

  Events add(Run& run, const TrackedFrame& frame);
  // Ends all that is left.
  Events finish(Run& run);

 private:
  struct Live {
    Life life;
    std::int64_t label;
  };
  // The cages of the latest frame, and after them those that are missing from it.
  struct LiveCages {
    Array<Live> each;
    Ragged<Index> waters;
    Ragged<Index> qwra_bonds;  // as pairs: those of all the rings at its four-edge vertices

    auto columns() { return std::tie(each, waters, qwra_bonds); }
  };
  struct Lodger {
    Stay stay;
    std::vector<Index> home;  // the waters of its cage
    bool present = false;
  };
  struct Matches {
    Array<Index> live_of;  // for each of the frame's cages, or `no_index`
    Array<Index> missing;  // the live cages that the frame lacks, in the order of their waters
  };

  Matches match(Run& run, const TrackedFrame& frame) const;
  LiveCages renew(Run& run, const TrackedFrame& frame, Span<Index> live_of, Events& events);
  void judge_departures(Run& run, const TrackedFrame& frame, const Matches& matches);
  void follow_guests(Run& run, const TrackedFrame& frame, Events& events);

  std::int64_t gap_, now_ = -1, n_cages_ = 0;
  LiveCages live_;
  std::vector<Lodger> lodgers_;  // by guest
};

}  // namespace cagecore
