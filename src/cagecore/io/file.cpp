#include "cagecore/io/file.hpp"

#include <vector>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace cagecore {

#ifdef _WIN32
std::size_t read_at(Run&, int, std::uint64_t, char*, std::size_t) { return 0; }
#else
std::size_t read_at(Run& run, int descriptor, std::uint64_t offset, char* buffer,
                    std::size_t size) {
  constexpr std::size_t piece = 1 << 17;
  std::vector<ssize_t> sizes((size + piece - 1) / piece);
  run.for_each(sizes.size(), [&](std::size_t i, int) {
    sizes[i] = pread(descriptor, buffer + i * piece, std::min(piece, size - i * piece),
                     static_cast<off_t>(offset + i * piece));
  });
  std::size_t read = 0;
  for (const ssize_t one : sizes) {
    read += std::max<ssize_t>(one, 0);
    if (one != piece) break;
  }
  return read;
}
#endif

}  // namespace cagecore
