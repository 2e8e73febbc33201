// A temporary file for what the blocks of a frame must remember, and memory cannot hold.
#pragma once

#include <cstdint>

#include "cagecore/base/array.hpp"

namespace cagecore {

class Scratch {
 public:
  // Of an empty file that is open for reading and writing. The caller closes it.
  explicit Scratch(int descriptor) : descriptor_(descriptor) {}

  // Returns the offset in bytes at which they start.
  std::uint64_t append(const void* bytes, std::size_t size);
  void read(std::uint64_t offset, void* bytes, std::size_t size) const;

 private:
  int descriptor_;
  std::uint64_t size_ = 0;
};

}  // namespace cagecore
