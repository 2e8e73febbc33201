// The rows of the tables each_cage, each_guest and each_water, from the frames of a chunk.
#pragma once

#include "cagecore/measures/cage_table.hpp"
#include "cagecore/network/network.hpp"
#include "cagecore/pipeline/stored_frames.hpp"

namespace cagecore {

struct StoredRows {
  Array<Index> sizes;  // the rows of each frame
  Columns columns;     // with the frames one after another
};

// Some columns of one owner, for the cages or molecules that the run reported. `rows` are among
// those of the frames, and are quickest if they ascend. `model` has a frame with their molecules.
StoredRows read_rows(Run& run, const StoredFrames& frames, FrameDecoder& decoder, Span<Index> rows,
                     const std::vector<std::string>& keys, const Neighbours& model,
                     const NetworkOptions& network, const MeasureOptions& options);

}  // namespace cagecore
