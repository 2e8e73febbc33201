#include "cagecore/blocks/scratch.hpp"

#include <cerrno>
#include <cstring>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace cagecore {
namespace {

// Calls move(done, size) until it has moved `size` bytes in all, from `offset` in the file.
template <class Move>
void transfer(int descriptor, std::uint64_t offset, std::size_t size, Move move) {
#ifdef _WIN32
  bool is_sound = _lseeki64(descriptor, offset, SEEK_SET) >= 0;
#else
  bool is_sound = lseek(descriptor, static_cast<off_t>(offset), SEEK_SET) >= 0;
#endif
  for (std::size_t done = 0; is_sound && done < size;) {
    const auto moved = move(done, unsigned(std::min<std::size_t>(size - done, 1 << 30)));
    is_sound = moved > 0 || (moved < 0 && errno == EINTR);
    if (moved > 0) done += moved;
  }
  if (!is_sound) {
    throw Error(std::string("cannot keep clusters on disk: ") + std::strerror(errno) +
                "; set TMPDIR to a disk with more room");
  }
}

}  // namespace

std::uint64_t Scratch::append(const void* bytes, std::size_t size) {
  transfer(descriptor_, size_, size, [&](std::size_t done, unsigned more) {
    return ::write(descriptor_, static_cast<const char*>(bytes) + done, more);
  });
  return std::exchange(size_, size_ + size);
}

void Scratch::read(std::uint64_t offset, void* bytes, std::size_t size) const {
  transfer(descriptor_, offset, size, [&](std::size_t done, unsigned more) {
    return ::read(descriptor_, static_cast<char*>(bytes) + done, more);
  });
}

}  // namespace cagecore
