// Reading a file on several threads. From the page cache, one thread cannot keep up with the
// scanners.
#pragma once

#include <cstdint>
#include <string_view>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// A file that several threads read, each at its own offsets.
struct OpenFile {
  int descriptor;

  // Fewer bytes at the end, or as for read_at. They last as long as `buffer`.
  std::string_view read(std::int64_t offset, std::size_t size, Array<char>& buffer) const;
};

// Fills the buffer from `offset` in an open file, without moving the file's position. Returns how
// many bytes it read; fewer at the end, or on an error.
std::size_t read_at(Run& run, int descriptor, std::uint64_t offset, char* buffer, std::size_t size);

}  // namespace cagecore
