#include "cagecore/base/memory.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace cagecore {
namespace {

std::size_t bytes_between(void* first, void* last) {
  return static_cast<char*>(last) - static_cast<char*>(first);
}

#ifdef __linux__
constexpr std::size_t huge_page = std::size_t{2} << 20;

// The GNU allocator returns freed memory to the kernel, and would fault it in again for the next
// frame. Once it has seen a large block freed, it keeps twice as much.
[[maybe_unused]] const bool keeps_heap = [] {
  void* volatile block = std::malloc(2 * huge_page);
  std::free(block);
  return true;
}();

// A huge page is resident as a whole, so only those that an array fills half of are asked for.
std::size_t mapped_size(std::size_t bytes) {
  const std::size_t unit = bytes % huge_page > huge_page / 2 ? huge_page : std::size_t{1} << 16;
  return (bytes + unit - 1) / unit * unit;
}

char* map_pages(std::size_t size) {
  void* memory =
      mmap(nullptr, size + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  // The kernel need not align a mapping, so it is made too long and then trimmed.
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(memory) % huge_page;
  char* const start = static_cast<char*>(memory) + before;
  if (before > 0) munmap(memory, before);
  munmap(start + size, huge_page - before);
  madvise(start, size, MADV_HUGEPAGE);
  return start;
}
#endif

}  // namespace

Memory allocate_items(std::size_t count, std::size_t size) {
  if (count == 0) return {nullptr, nullptr};
  if (count > PTRDIFF_MAX / 2 / size) throw std::bad_alloc();
  const std::size_t bytes = count * size;
#ifdef __linux__
  if (bytes >= huge_page) {
    char* const first = map_pages(mapped_size(bytes));
    return {first, first + bytes};
  }
#endif
  char* const first = static_cast<char*>(::operator new(bytes));
  return {first, first + bytes};
}

Memory grow_memory(void* first, void* last, void* limit, std::size_t count, std::size_t size,
                   bool ahead) {
  const std::size_t kept = bytes_between(first, last);
  if (ahead) count = std::max(count, 2 * (kept / size));
  Memory grown = allocate_items(count, size);
#ifdef __linux__
  // Pages only change their address, which takes no copy and no second set of them.
  if (const std::size_t bytes = bytes_between(first, limit); bytes >= huge_page) {
    constexpr int flags = MREMAP_MAYMOVE | MREMAP_FIXED;
    void* const moved =
        mremap(first, mapped_size(bytes), mapped_size(count * size), flags, grown.first);
    if (moved != MAP_FAILED) return grown;
    grown = allocate_items(count, size);  // the failure may have unmapped the last
  }
#endif
  if (kept > 0) std::memcpy(grown.first, first, kept);
  release_memory(first, limit);
  return grown;
}

void release_memory(void* first, [[maybe_unused]] void* limit) noexcept {
#ifdef __linux__
  if (const std::size_t bytes = bytes_between(first, limit); bytes >= huge_page) {
    munmap(first, mapped_size(bytes));
    return;
  }
#endif
  if (first) ::operator delete(first);
}

}  // namespace cagecore
