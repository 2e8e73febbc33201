// The memory under every Array. Large pieces ask for huge pages, since page faults would otherwise
// rival the search itself.
#pragma once

#include <cstddef>

namespace cagecore {

// The bytes from `first` up to `limit`. Both are null for none.
struct Memory {
  void *first, *limit;
};

// Room for `count` items of `size` bytes.
Memory allocate_items(std::size_t count, std::size_t size);

// The same, in exchange for a smaller piece whose bytes up to `last` are kept. With `ahead`, it is
// at least twice as large as those, so that adding items one by one takes linear time.
Memory grow_memory(void* first, void* last, void* limit, std::size_t count, std::size_t size,
                   bool ahead);

void release_memory(void* first, void* limit) noexcept;

}  // namespace cagecore
