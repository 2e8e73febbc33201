// The tracker's events as a chunk holds them, on their way to the tables.
#pragma once

#include "cagecore/measures/lifetimes/tracker.hpp"

namespace cagecore {

struct StoredEvents : Events {
  std::vector<std::string> label_types, species;
  Array<Kind> label_kinds;

  template <class Visit>
  void arrays(Visit&& visit) {
    Events::arrays(visit);
    visit("label_types", label_types);
    visit("label_kinds", label_kinds);
    visit("species", species);
  }

  // Throws Damaged unless they fit the frames from `start` up to `stop`.
  void check(std::int64_t start, std::int64_t stop) const;
  // Leaves the lives, stays and residences as a run of only these frames would have timed them.
  // Frames then count from `start`, and a `seen` that is not known is -1.
  void clip(std::int64_t start, std::int64_t stop);
};

}  // namespace cagecore
