// Follows cages and their guests from frame to frame. Memory grows with the live cages only.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore {

// One frame's cages as plain arrays, as in a CageList; they may come from a results folder.
struct TrackedFrame {
  Span<Index> offsets, waters;                        // each cage's waters, ascending
  Span<Index> face_offsets, corner_offsets, corners;  // its faces, as places among those
  Span<Index> labels;                                 // a number for each cage's type and kind
  Span<Index> guest_offsets, guests;
  Span<Index> bonds;  // ascending pairs; needed only if a cage can have a four-edge vertex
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
  std::vector<Life> lives;
  std::vector<Transition> transitions;
  std::vector<Stay> stays;
  std::size_t births = 0, alive = 0;
  std::size_t twra = 0, qwra = 0;  // vertices of this frame's cages with three and four faces
};

class Tracker {
 public:
  // A cage, or a guest in it, may be missing for up to `gap` frames in a row.
  explicit Tracker(std::int64_t gap = 0) : gap_(gap) {}

  Events add(const TrackedFrame& frame);
  // Ends all that is left.
  Events finish();

 private:
  using Waters = std::vector<Index>;
  using Bond = std::pair<Index, Index>;

  struct Live {
    Life life;
    std::int64_t label;
    std::vector<Bond> qwra_bonds;  // of all the rings at its four-edge vertices
  };
  struct Lodger {
    Stay stay;
    Waters home;
  };

  std::vector<Live*> identify(const TrackedFrame& frame, std::vector<Index>& arrivals,
                              Events& events);
  void note_departures(const TrackedFrame& frame, const std::vector<Index>& arrivals,
                       Events& events);
  void follow_guests(const TrackedFrame& frame, const std::vector<Live*>& cages, Events& events);

  std::int64_t gap_, now_ = -1, n_cages_ = 0;
  // In a tiny box, two cages can have the same waters.
  std::multimap<Waters, Live> live_;
  std::map<Index, Lodger> lodgers_;
};

}  // namespace cagecore
