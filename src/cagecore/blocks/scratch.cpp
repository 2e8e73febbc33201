#include "cagecore/blocks/scratch.hpp"

#include <cerrno>
#include <cstring>

#include "cagecore/base/system_file.hpp"

namespace cagecore {
namespace {

void check_moved(bool is_whole) {
  if (is_whole) return;
  throw Error(std::string("cannot keep clusters on disk: ") + std::strerror(errno) +
              "; set TMPDIR to a disk with more room");
}

}  // namespace

std::uint64_t Scratch::append(const void* bytes, std::size_t size) {
  check_moved(write_bytes(descriptor_, size_, bytes, size) == size);
  return std::exchange(size_, size_ + size);
}

void Scratch::read(std::uint64_t offset, void* bytes, std::size_t size) const {
  check_moved(read_bytes(descriptor_, offset, bytes, size) == size);
}

}  // namespace cagecore
