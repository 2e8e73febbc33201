#include "cagecore/io/file.hpp"

#include <vector>

#include "cagecore/base/system_file.hpp"

namespace cagecore {

std::size_t read_at(Run& run, int descriptor, std::uint64_t offset, char* buffer,
                    std::size_t size) {
  const std::size_t piece = std::max<std::size_t>(run.threads() == 1 ? size : 0, 1 << 17);
  Array<std::size_t> sizes((size + piece - 1) / piece, 0);
  run.for_each(sizes.size(), [&](std::size_t i, int) {
    sizes[i] = read_bytes(descriptor, offset + i * piece, buffer + i * piece,
                          std::min(piece, size - i * piece));
  });
  std::size_t read = 0;
  for (const std::size_t one : sizes) {
    read += one;
    if (one != piece) break;
  }
  return read;
}

std::string_view OpenFile::read(std::int64_t offset, std::size_t size, Array<char>& buffer) const {
  if (buffer.size() < size) buffer.resize(size);
  Run alone;
  return {buffer.data(), read_at(alone, descriptor, offset, buffer.data(), size)};
}

}  // namespace cagecore
