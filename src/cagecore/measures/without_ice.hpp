// Leaves out the voids of ice and of its surface, which pass for face-saturated cages.
#pragma once

#include "cagecore/cages/cages.hpp"
#include "cagecore/network/neighbours.hpp"

namespace cagecore {

// Drops the cages that have only hexagons, and all but SECs that come within three neighbours of
// two neighbouring waters that CHILL+ takes for bulk ice.
Cages without_ice(Run& run, const Cages& cages, Neighbours& neighbours);

}  // namespace cagecore
