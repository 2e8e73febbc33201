// Reading and writing at an offset in a file that Python has opened, on any thread.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cagecore {

// Both return how many bytes they moved: fewer at the end of the file, or with errno set.
// Reading leaves the file's position as it is.
std::size_t read_bytes(int descriptor, std::uint64_t offset, void* bytes, std::size_t size);
std::size_t write_bytes(int descriptor, std::uint64_t offset, const void* bytes, std::size_t size);

// Asks the system to start reading some bytes into its cache, if it can.
void read_ahead(int descriptor, std::uint64_t offset, std::size_t size);

}  // namespace cagecore
