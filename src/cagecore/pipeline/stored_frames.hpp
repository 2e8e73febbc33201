// The coordinates and cages of the frames of one chunk. A cage that is in several of them is stored
// once, and coordinates are stored as changes from the frame before.
#pragma once

#include <unordered_map>

#include "cagecore/pipeline/packed_frame.hpp"

namespace cagecore {

struct StoredFrames {
  CageList cages;
  // These have a row for each frame that is kept.
  Array<FrameLayout> layouts;
  Ragged<Index> frame_cages;  // indices into `cages`
  Ragged<FarVertex> far_vertices;
  Ragged<std::uint8_t> coordinates;  // Rice codes

  template <class Visit>
  void arrays(Visit&& visit) {
    cages.arrays(visit);
    visit("layouts", layouts);
    visit("frame_cage_counts", RowSizes{frame_cages.offsets});
    visit("frame_cages", frame_cages.values);
    visit("far_vertex_counts", RowSizes{far_vertices.offsets});
    visit("far_vertices", far_vertices.values);
    visit("coordinate_bytes", RowSizes{coordinates.offsets});
    visit("coordinates", coordinates.values);
  }
  // Throws Damaged unless the arrays fit together.
  void check() const;
  // The cages of one of the rows of checked frames, given the frame that its coordinates make.
  Cages restore(Run& run, std::size_t row, const Frame& frame) const {
    return restore_cages(run, cages, frame_cages[row], far_vertices[row], &frame, 0);
  }
};

// Decodes the coordinates of checked frames, in any order, though fastest in ascending order.
class CoordinateReader {
 public:
  // The result lasts until the next call, which must be for the same `frames`.
  Span<std::int64_t> read(const StoredFrames& frames, std::size_t row);

 private:
  std::size_t n_read_ = 0;
  Array<std::int64_t> latest_;
};

class FrameStorer {
 public:
  FrameStorer() = default;
  // Carries on from some checked frames.
  explicit FrameStorer(StoredFrames earlier);

  // `place` is the frame's in the chunk. Takes its coordinates.
  void add(std::size_t place, PackedFrame& packed, const CageList& cages);

  StoredFrames frames;

 private:
  Array<std::int64_t> latest_;
  std::unordered_multimap<std::uint64_t, Index>
      numbers_;  // of the cages, by a hash of their waters
};

}  // namespace cagecore
