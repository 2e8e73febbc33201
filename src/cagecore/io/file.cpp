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
  const std::size_t piece = std::max<std::size_t>(run.threads() == 1 ? size : 0, 1 << 17);
  std::vector<ssize_t> sizes((size + piece - 1) / piece);
  run.for_each(sizes.size(), [&](std::size_t i, int) {
    sizes[i] = pread(descriptor, buffer + i * piece, std::min(piece, size - i * piece),
                     static_cast<off_t>(offset + i * piece));
  });
  std::size_t read = 0;
  for (const ssize_t one : sizes) {
    read += std::max<ssize_t>(one, 0);
    if (one != ssize_t(piece)) break;
  }
  return read;
}
#endif

std::string_view OpenFile::read(std::int64_t offset, std::size_t size, Array<char>& buffer) const {
  if (buffer.size() < size) buffer.resize(size);
  Run alone;
  return {buffer.data(), read_at(alone, descriptor, offset, buffer.data(), size)};
}

}  // namespace cagecore
