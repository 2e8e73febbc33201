// The part of a frame that --within chooses.
#pragma once

#include "cagecore/measures/cage_table.hpp"

namespace cagecore {

// In ångström: the points from `low` up to `high` across box vector `axis`, or with an axis of -1,
// those at most `high` from one of the frame's anchors.
struct Within {
  int axis;
  double low, high;
};

// It holds a point in any periodic image.
Zone zone_of(const Frame& frame, const Within& within);

// Tells the table which cages and molecules are in that zone. `frame` is its own, with the anchors.
void mark_within(Run& run, CageTable& table, const Frame& frame, const Within& within);

}  // namespace cagecore
