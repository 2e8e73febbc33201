// The coordinates, cages and kept columns of one chunk. A cage that is in several frames is stored
// once, and coordinates are stored as changes from the frame before.
#pragma once

#include "cagecore/base/key_table.hpp"
#include "cagecore/pipeline/kept_columns.hpp"
#include "cagecore/pipeline/packed_frame.hpp"

namespace cagecore {

struct StoredFrames {
  CageList cages;
  // These have a row for each frame that is kept.
  Array<FrameLayout> layouts;
  Ragged<Index> frame_cages;  // indices into `cages`
  Ragged<FarVertex> far_vertices;
  Ragged<std::uint8_t> coordinates;  // Rice codes
  KeptColumns kept;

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
    kept.arrays(visit);
  }
  // Throws Damaged unless the arrays fit together.
  void check() const;
  FrameMembers members(std::size_t row) const {
    return {frame_cages[row], std::size_t(layouts[row].n_guests),
            std::size_t(layouts[row].n_waters)};
  }
  // The cages of one of the rows of checked frames, given the frame that its coordinates make.
  Cages restore(Run& run, std::size_t row, const Frame& frame) const {
    return restore_cages(run, cages, frame_cages[row], far_vertices[row], &frame, 0);
  }
};

// Decodes checked frames, in any order, though fastest in ascending order. Every call must be for
// the same `frames`. One thread may decode coordinates while another decodes columns.
class FrameDecoder {
 public:
  // The result lasts until the next call.
  Span<std::int64_t> coordinates(const StoredFrames& frames, std::size_t row);
  // As unpack_points gives them.
  Array<Vec3> points(const StoredFrames& frames, std::size_t row) {
    return unpack_points(frames.layouts.at(row), coordinates(frames, row));
  }
  void add_columns(const StoredFrames& frames, std::size_t row, Owner owner, Columns& columns);
  Columns columns(const StoredFrames& frames, std::size_t row) {
    Columns all;
    for (const Owner owner : owners) add_columns(frames, row, owner, all);
    return all;
  }

 private:
  struct ColumnsSoFar {
    std::size_t n_read = 0;
    ColumnCoder coder;
    Columns latest;
  };

  std::size_t n_read_ = 0;
  Array<std::int64_t> latest_;
  ColumnsSoFar by_owner_[3];
};

class FrameStorer {
 public:
  FrameStorer() = default;
  // Carries on from some checked frames.
  explicit FrameStorer(StoredFrames earlier);

  // `place` is the frame's in the chunk. Takes its coordinates.
  void add(std::size_t place, PackedFrame& packed, const CageList& cages, const Columns& columns);

  StoredFrames frames;

 private:
  Index& newest_like(Span<Index> waters);

  Array<std::int64_t> latest_;
  ColumnCoder coder_;
  // The cages with the same hash of their waters make a chain, from the newest back.
  KeyTable hashes_;
  Array<Index> newest_, older_;  // by the number of a hash, and by cage
};

}  // namespace cagecore
