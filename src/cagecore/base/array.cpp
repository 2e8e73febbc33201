#include "cagecore/base/array.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace cagecore {

#ifdef __linux__
namespace {
constexpr std::size_t huge_page = std::size_t{2} << 20;

// The kernel aligns neither end of a mapping, so the slack lets huge pages cover nearly all of it.
std::size_t mapped_size(std::size_t bytes) { return (bytes / huge_page + 1) * huge_page; }
}  // namespace
#endif

void* allocate_bytes(std::size_t bytes) {
#ifdef __linux__
  if (bytes >= huge_page) {
    void* memory = mmap(nullptr, mapped_size(bytes), PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    madvise(memory, mapped_size(bytes), MADV_HUGEPAGE);
    return memory;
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
