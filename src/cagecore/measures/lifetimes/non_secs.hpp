// The lives of the non-SECs, and the fates of their four-ring aggregations (QWRAs), as in ICO.
#pragma once

#include "cagecore/measures/lifetimes/tracker.hpp"

namespace cagecore {

// What a QWRA is in the frame after its cage's life.
[[maybe_unused]] constexpr std::array fate_names{"intact", "ring_broken", "to_twra", "cracked"};

// A row for each life, in the order of their births.
struct NonSecLives {
  Array<std::int64_t> identities, firsts, lasts;
  std::vector<std::string> types;
  Array<std::int64_t> fates[fate_names.size()];

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("cage", identities);
    visit("type", types);
    visit("first_frame", firsts);
    visit("last_frame", lasts);
    for (std::size_t fate = 0; fate < fate_names.size(); ++fate)
      visit(fate_names[fate], fates[fate]);
  }
};

// A tracker that is shown only the non-SECs.
class NonSecTracer {
 public:
  // `frame` has its bonds.
  void add(Run& run, const CageList& cages, TrackedFrame frame);

  NonSecLives lives;

 private:
  Tracker tracker_;
  // The latest frame's non-SECs, and the row of each.
  CageList latest_;
  Array<std::int64_t> rows_;
  std::int64_t n_waters_ = -1;
};

}  // namespace cagecore
