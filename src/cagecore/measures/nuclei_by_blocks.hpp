// The measure `clusters` of a frame that is larger than memory.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// The keys of "clusters" are added after the last block.
void add_block_to_nuclei(Run& run, const MeasureInput& input);

}  // namespace cagecore
