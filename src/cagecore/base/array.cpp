#include "cagecore/base/array.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace cagecore {

#ifdef __linux__
namespace {
constexpr std::size_t huge_page = std::size_t{2} << 20;

// A huge page is resident as a whole, so only those that an array fills half of are asked for.
std::size_t mapped_size(std::size_t bytes) {
  const std::size_t unit = bytes % huge_page > huge_page / 2 ? huge_page : std::size_t{1} << 16;
  return (bytes + unit - 1) / unit * unit;
}
}  // namespace
#endif

void* allocate_bytes(std::size_t bytes) {
#ifdef __linux__
  if (bytes >= huge_page) {
    const std::size_t size = mapped_size(bytes);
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
  return ::operator new(bytes);
}

void release_bytes(void* memory, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef __linux__
  if (bytes >= huge_page) {
    munmap(memory, mapped_size(bytes));
    return;
  }
#endif
  ::operator delete(memory);
}

}  // namespace cagecore
