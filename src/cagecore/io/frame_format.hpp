// The frames of a trajectory file, as the workers of a run read them.
//
// Python's readers take any frame, and say what is wrong with a bad one. A format here takes only
// the frames that are laid out like one which they have read, and hands any other back to them.
#pragma once

#include <optional>
#include <string_view>

#include "cagecore/geometry/box.hpp"
#include "cagecore/io/file.hpp"

namespace cagecore {

// What a file says of one frame. Lengths are in ångström, and NaN stands for what it does not say.
struct FileFrame {
  Array<Vec3> positions;
  std::optional<Basis> box;
  Vec3 origin{NAN, NAN, NAN};
  double time = NAN, step = NAN;  // the time is in ps
};

// Where a frame's bytes are.
struct FrameBytes {
  std::int64_t offset, size;
};

class FrameFormat {
 public:
  virtual ~FrameFormat() = default;

  // The frame at or after an offset. Its size is 0 at the end of the file, or if it is unusual.
  virtual FrameBytes locate(const OpenFile& file, std::int64_t offset) const = 0;
  // Throws Error for an unusual frame. Any number of threads may call it.
  virtual FileFrame read(std::string_view bytes) const = 0;

  // Whether `locate` only guesses, so that a frame which is passed over must be checked.
  virtual bool guesses() const { return false; }
  virtual void check(std::string_view) const {}
};

[[noreturn]] inline void refuse_unusual() { throw Error("the frame is unlike the ones before it"); }

}  // namespace cagecore
