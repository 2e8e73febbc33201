// The flat arrays that every stage is held in.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <limits>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#include "cagecore/base/compiler.hpp"
#include "cagecore/base/error.hpp"
#include "cagecore/base/memory.hpp"

// The bounds are checked in a build that has the standard library check its own.
#ifdef _GLIBCXX_ASSERTIONS
#define CAGECORE_CHECK(holds) ((holds) ? void() : __builtin_trap())
#else
#define CAGECORE_CHECK(holds)
#endif

namespace cagecore {

using Index = std::uint32_t;
constexpr Index no_index = std::numeric_limits<Index>::max();

inline Index to_index(std::size_t count) {
  if (count >= no_index) throw_error("the frame is too large: a table passes 4 billion entries");
  return static_cast<Index>(count);
}

// A std::vector for plain values, with three differences. New elements are left uninitialised, so
// that the thread that fills a page is the first to touch it. A large one grows without a copy. And
// all types share the code that allocates, which takes a good part off the time to compile.
template <class T>
class Array {
  template <class Iterator>
  using IfIterator = std::enable_if_t<!std::is_integral_v<Iterator>>;

 public:
  using value_type = T;

  Array() = default;
  explicit Array(std::size_t count) : Array(allocate_items(count, sizeof(T)), count) {
    construct(first_, last_);
  }
  Array(std::size_t count, const T& value) : Array(allocate_items(count, sizeof(T)), count) {
    fill(first_, last_, value);
  }
  template <class Iterator, class = IfIterator<Iterator>>
  Array(Iterator first, Iterator last) {
    append(first, last);
  }
  Array(std::initializer_list<T> values) : Array(values.begin(), values.end()) {}
  Array(const Array& other) : Array(other.begin(), other.end()) {}
  Array(Array&& other) noexcept : first_(other.first_), last_(other.last_), limit_(other.limit_) {
    other.first_ = other.last_ = other.limit_ = nullptr;
  }
  Array& operator=(const Array& other) {
    if (this != &other) assign(other.begin(), other.end());
    return *this;
  }
  Array& operator=(Array&& other) noexcept {
    Array(std::move(other)).swap(*this);
    return *this;
  }
  ~Array() {
    static_assert(std::is_trivially_destructible_v<T>, "elements are moved as bytes");
    static_assert(alignof(T) <= alignof(std::max_align_t));
    release_memory(first_, limit_);
  }

  T* data() { return first_; }
  T* begin() { return first_; }
  T* end() { return last_; }
  const T* data() const { return first_; }
  const T* begin() const { return first_; }
  const T* end() const { return last_; }
  std::size_t size() const { return last_ - first_; }
  std::size_t capacity() const { return limit_ - first_; }
  bool empty() const { return first_ == last_; }
  T& operator[](std::size_t i) {
    CAGECORE_CHECK(i < size());
    return first_[i];
  }
  const T& operator[](std::size_t i) const {
    CAGECORE_CHECK(i < size());
    return first_[i];
  }
  T& at(std::size_t i) { return first_[checked(i)]; }
  const T& at(std::size_t i) const { return first_[checked(i)]; }
  T& front() { return (*this)[0]; }
  T& back() { return (*this)[size() - 1]; }
  const T& front() const { return (*this)[0]; }
  const T& back() const { return (*this)[size() - 1]; }

  void reserve(std::size_t count) {
    if (count > capacity()) move_to(grow_memory(first_, last_, limit_, count, sizeof(T), false));
  }
  void resize(std::size_t count) {
    make_room(count);
    T* const old_last = std::exchange(last_, first_ + count);
    construct(old_last, last_);
  }
  void resize(std::size_t count, T value) {
    make_room(count);
    T* const old_last = std::exchange(last_, first_ + count);
    fill(old_last, last_, value);
  }
  void assign(std::size_t count, T value) {
    clear();
    resize(count, value);
  }
  template <class Iterator, class = IfIterator<Iterator>>
  void assign(Iterator first, Iterator last) {
    clear();
    append(first, last);
  }
  // The values must not be the array's own.
  template <class Iterator>
  void append(Iterator first, Iterator last) {
    const std::size_t count = last - first;
    make_room(size() + count);
    if constexpr (std::is_convertible_v<Iterator, const T*>) {
      if (count > 0) std::memcpy(static_cast<void*>(last_), first, count * sizeof(T));
    } else {
      for (T* to = last_; first != last; ++first) *to++ = T(*first);
    }
    last_ += count;
  }
  template <class Values = std::initializer_list<T>>
  void append(const Values& values) {
    append(values.begin(), values.end());
  }
  void push_back(T value) {
    if (last_ == limit_) grow(size() + 1);
    *last_++ = value;
  }
  // Like `resize`, it leaves the element uninitialised.
  T& emplace_back() {
    resize(size() + 1);
    return back();
  }
  template <class... Parts>
  T& emplace_back(Parts... parts) {
    push_back(T(parts...));
    return back();
  }
  void pop_back() {
    CAGECORE_CHECK(!empty());
    --last_;
  }
  // Drops the elements from `first` on.
  void erase_from(const T* first) { last_ = first_ + (first - first_); }
  void clear() { last_ = first_; }
  void swap(Array& other) noexcept {
    std::swap(first_, other.first_);
    std::swap(last_, other.last_);
    std::swap(limit_, other.limit_);
  }

  friend bool operator==(const Array& a, const Array& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  }
  friend bool operator<(const Array& a, const Array& b) {
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  }
  friend bool operator!=(const Array& a, const Array& b) { return !(a == b); }

 private:
  Array(Memory memory, std::size_t count)
      : first_(static_cast<T*>(memory.first)),
        last_(first_ + count),
        limit_(static_cast<T*>(memory.limit)) {}

  static void construct([[maybe_unused]] T* first, [[maybe_unused]] T* last) {
    if constexpr (!std::is_trivially_default_constructible_v<T>) {
      for (; first < last; ++first) ::new (static_cast<void*>(first)) T;
    }
  }
  static void fill(T* first, T* last, T value) {
    for (; first < last; ++first) *first = value;
  }
  std::size_t checked(std::size_t i) const {
    if (i >= size()) throw_out_of_range();
    return i;
  }
  void make_room(std::size_t count) {
    if (count > capacity()) grow(count);
  }
  void grow(std::size_t count) {
    move_to(grow_memory(first_, last_, limit_, count, sizeof(T), true));
  }
  void move_to(Memory memory) {
    last_ = static_cast<T*>(memory.first) + size();
    first_ = static_cast<T*>(memory.first);
    limit_ = static_cast<T*>(memory.limit);
  }

  T *first_ = nullptr, *last_ = nullptr, *limit_ = nullptr;
};

// For reads in an order that the processor cannot foresee.
inline void prefetch([[maybe_unused]] const void* address) {
#ifdef CAGECORE_GNU
  __builtin_prefetch(address);
  __asm__ volatile("");  // or GCC drops the calls of a function that only prefetches
#endif
}

// For writes that move through an array in no exact order. The address need not be in the array.
inline void prefetch_beyond(const void* address) {
  prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(address) + 8192));
}

// A view of consecutive elements that something else owns.
template <class T>
struct Span {
  const T* first = nullptr;
  std::size_t count = 0;

  Span() = default;
  Span(const T* data, std::size_t size) : first(data), count(size) {}
  Span(const Array<T>& values) : first(values.data()), count(values.size()) {}
  Span(const std::vector<T>& values) : first(values.data()), count(values.size()) {}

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
  Array<Index> offsets = Array<Index>(1, 0);
  Array<T> values;

  std::size_t size() const { return offsets.size() - 1; }
  Span<T> operator[](std::size_t row) const {
    return {values.data() + offsets[row], offsets[row + 1] - offsets[row]};
  }
  // Makes a row of the values added since the last row.
  void end_row() { offsets.push_back(to_index(values.size())); }
  void add_row(Span<T> row) {
    values.append(row);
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
  if (!sound) throw_damaged("its arrays do not fit together");
}

template <class T>
void check_stored(const Ragged<T>& rows, std::size_t n_rows) {
  check_stored(rows.size() == n_rows && rows.offsets.back() == rows.values.size());
}

}  // namespace cagecore
