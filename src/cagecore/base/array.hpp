// The flat arrays that every stage is held in.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <utility>
#include <vector>

#include "cagecore/base/error.hpp"

#include "cagecore/base/compiler.hpp"

namespace cagecore {

using Index = std::uint32_t;
constexpr Index no_index = std::numeric_limits<Index>::max();

inline Index to_index(std::size_t count) {
  if (count >= no_index) throw Error("the frame is too large: a table passes 4 billion entries");
  return static_cast<Index>(count);
}

// Large allocations ask for huge pages: page faults would otherwise rival the search itself.
void* allocate_bytes(std::size_t bytes);
void release_bytes(void* memory, std::size_t bytes) noexcept;

// Leaves new elements uninitialised, so that the thread that fills a page is the first to touch it.
template <class T>
struct RawAllocator {
  using value_type = T;
  RawAllocator() = default;
  template <class U>
  RawAllocator(const RawAllocator<U>&) {}
  T* allocate(std::size_t n) { return static_cast<T*>(allocate_bytes(n * sizeof(T))); }
  void deallocate(T* memory, std::size_t n) noexcept { release_bytes(memory, n * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  friend bool operator==(RawAllocator, RawAllocator) { return true; }
  friend bool operator!=(RawAllocator, RawAllocator) { return false; }
};

template <class T>
using Array = std::vector<T, RawAllocator<T>>;

// For reads in an order that the processor cannot foresee.
inline void prefetch([[maybe_unused]] const void* address) {
#ifdef CAGECORE_GNU
  __builtin_prefetch(address);
  __asm__ volatile("");  // or GCC drops the calls of a function that only prefetches
#endif
}

// A view of consecutive elements that something else owns.
template <class T>
struct Span {
  const T* first = nullptr;
  std::size_t count = 0;

  Span() = default;
  Span(const T* data, std::size_t size) : first(data), count(size) {}
  template <class Allocator>
  Span(const std::vector<T, Allocator>& values) : first(values.data()), count(values.size()) {}

  const T* begin() const { return first; }
  const T* end() const { return first + count; }
  std::size_t size() const { return count; }
  bool empty() const { return count == 0; }
  const T& operator[](std::size_t i) const { return first[i]; }
  const T& back() const { return first[count - 1]; }
};

// Compressed sparse rows: row i is values[offsets[i]] up to values[offsets[i + 1]].
template <class T>
struct Ragged {
  Array<Index> offsets{0};
  Array<T> values;

  std::size_t size() const { return offsets.size() - 1; }
  Span<T> operator[](std::size_t row) const {
    return {values.data() + offsets[row], offsets[row + 1] - offsets[row]};
  }
  // Makes a row of the values added since the last row.
  void end_row() { offsets.push_back(to_index(values.size())); }
  void add_row(Span<T> row) {
    values.insert(values.end(), row.begin(), row.end());
    end_row();
  }
  void pop_row() {
    offsets.pop_back();
    values.resize(offsets.back());
  }
  void reserve(std::size_t rows, std::size_t total) {
    offsets.reserve(rows + 1);
    values.reserve(total);
  }
  void clear() {
    offsets.resize(1);
    values.clear();
  }
};

// A struct that leaves the core, for the results folder or another process, has a member
// arrays(visit) that calls visit(name, member) for each array, number or list of strings in it.
// Offsets are passed wrapped in this, and travel as the sizes of their rows.
struct RowSizes {
  Array<Index>& offsets;
};

// For what comes back that way, which is not trusted.
inline void check_stored(bool sound) {
  if (!sound) throw Damaged("its arrays do not fit together");
}

template <class T>
void check_stored(const Ragged<T>& rows, std::size_t n_rows) {
  check_stored(rows.size() == n_rows && rows.offsets.back() == rows.values.size());
}

}  // namespace cagecore
