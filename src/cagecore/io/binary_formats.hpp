// GROMACS's xtc and trr, which have no index, and the frames of a DCD.
#pragma once

#include "cagecore/io/frame_format.hpp"

namespace cagecore {

struct XdrHeader {
  std::int64_t size;   // of the whole frame, in bytes
  std::int64_t atoms;  // that have positions; a trr's frame may hold only velocities or forces
  std::int64_t step;   // negative if there is none
  double time;
};

// These two take every sound frame, and serve Python's reader too.
class XdrFormat : public FrameFormat {
 public:
  // All of a trr's header, and all of an xtc's up to its compressed positions.
  static constexpr std::size_t header_bytes = 96;

  explicit XdrFormat(bool is_xtc) : is_xtc_(is_xtc) {}

  // Throws Error with the cause, if these bytes cannot start a frame.
  XdrHeader header(std::string_view bytes) const;
  FrameBytes locate(const OpenFile& file, std::int64_t offset) const override;
  FileFrame read(std::string_view bytes) const override;

 private:
  bool is_xtc_;
};

// The shortest decimal that single precision stores as `value`: 0.1, not 0.10000000149.
double shortest_decimal(float value);

struct DcdLayout {
  std::int64_t n_atoms, frame_bytes;
  int marker_bytes;  // of the length at each end of a record
  bool is_big_endian;
  // Empty without a cell. Its three lengths may change, and its other numbers must stay.
  std::vector<double> cell;
  std::vector<int> length_places;
  std::vector<double> directions;  // the rows of the box, if its lengths were 1
};

class DcdFormat : public FrameFormat {
 public:
  explicit DcdFormat(DcdLayout layout) : layout_(std::move(layout)) {}

  FrameBytes locate(const OpenFile& file, std::int64_t offset) const override;
  FileFrame read(std::string_view bytes) const override;

 private:
  DcdLayout layout_;
};

}  // namespace cagecore
