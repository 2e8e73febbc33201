// The part of a frame that --within chooses.
#pragma once

#include "cagecore/blocks/ownership.hpp"

namespace cagecore {

// In ångström: the points from `low` up to `high` across box vector `axis`, or with an axis of -1,
// those at most `high` from one of the frame's anchors.
struct Within {
  int axis;
  double low, high;
};

// It holds a point in any periodic image.
Zone zone_of(Run& run, const Frame& frame, const Within& within);

// For each cage, whether its centre is in that zone.
Array<std::uint8_t> find_cages_within(Run& run, const Cages& cages, const Frame& frame,
                                      const Within& within);

}  // namespace cagecore
