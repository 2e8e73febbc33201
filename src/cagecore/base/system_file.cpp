#include "cagecore/base/system_file.hpp"

#include <algorithm>
#include <cerrno>

#ifdef _WIN32
#include <windows.h>
#else
#include <fcntl.h>
#include <unistd.h>
#endif

namespace cagecore {
namespace {

// Calls move(done, size), which gives the bytes that it moved or -1, until all are moved.
template <class Move>
std::size_t move_all(std::size_t size, Move move) {
  std::size_t done = 0;
  while (done < size) {
    const std::int64_t moved = move(done, unsigned(std::min<std::size_t>(size - done, 1 << 30)));
    if (moved == 0 || (moved < 0 && errno != EINTR)) break;
    done += std::max<std::int64_t>(moved, 0);
  }
  return done;
}

#ifdef _WIN32
// The descriptors are those of Python's C library, which MinGW does not link to.
HANDLE handle_of(int descriptor) {
  static const auto look_up = reinterpret_cast<HANDLE (*)(int)>(reinterpret_cast<void (*)()>(
      GetProcAddress(GetModuleHandleA("ucrtbase.dll"), "_get_osfhandle")));
  return look_up ? look_up(descriptor) : INVALID_HANDLE_VALUE;
}

// `call` is ReadFile or WriteFile.
template <class Call, class Byte>
std::size_t move_at(Call call, HANDLE file, std::uint64_t offset, Byte* bytes, std::size_t size) {
  return move_all(size, [&](std::size_t done, unsigned more) -> std::int64_t {
    OVERLAPPED place{};
    place.Offset = DWORD(offset + done);
    place.OffsetHigh = DWORD((offset + done) >> 32);
    DWORD moved = 0;
    if (call(file, bytes + done, more, &moved, &place)) return moved;
    errno = GetLastError() == ERROR_DISK_FULL ? ENOSPC : EIO;
    return -1;
  });
}
#endif

}  // namespace

std::size_t read_bytes(int descriptor, std::uint64_t offset, void* bytes, std::size_t size) {
#ifdef _WIN32
  // A read moves the position of its handle, and so takes one of its own.
  const DWORD shares = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  const HANDLE own = ReOpenFile(handle_of(descriptor), GENERIC_READ, shares, 0);
  const std::size_t done = move_at(ReadFile, own, offset, static_cast<char*>(bytes), size);
  if (own != INVALID_HANDLE_VALUE) CloseHandle(own);
  return done;
#else
  return move_all(size, [&](std::size_t done, unsigned more) {
    return pread(descriptor, static_cast<char*>(bytes) + done, more, off_t(offset + done));
  });
#endif
}

void read_ahead([[maybe_unused]] int descriptor, [[maybe_unused]] std::uint64_t offset,
                [[maybe_unused]] std::size_t size) {
#ifdef POSIX_FADV_WILLNEED
  constexpr std::size_t piece = 1 << 17;  // Linux may cut a longer request short
  for (std::size_t done = 0; done < size; done += piece) {
    posix_fadvise(descriptor, off_t(offset + done), off_t(std::min(piece, size - done)),
                  POSIX_FADV_WILLNEED);
  }
#endif
}

std::size_t write_bytes(int descriptor, std::uint64_t offset, const void* bytes, std::size_t size) {
  const auto* start = static_cast<const char*>(bytes);
#ifdef _WIN32
  return move_at(WriteFile, handle_of(descriptor), offset, start, size);
#else
  return move_all(size, [&](std::size_t done, unsigned more) {
    return pwrite(descriptor, start + done, more, off_t(offset + done));
  });
#endif
}

}  // namespace cagecore
