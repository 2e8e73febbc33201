// Arrays on their way to NumPy and back: one at a time, or all those of a struct by their names.
#pragma once

#include <algorithm>
#include <cstring>
#include <memory>

#include "cagecore/base/strings.hpp"
#include "cagecore/bindings/dtypes.hpp"

namespace cagecore::glue {

// The memory of an array, kept alive for NumPy to view.
struct Buffer {
  std::string name, dtype;
  std::shared_ptr<const void> owner;
  const void* data = nullptr;
  std::size_t bytes = 0;
  std::size_t width = 0;  // of each string, for text on its way from NumPy
};

// Of an array that `owner` holds and never changes.
template <class Vector, class Owner>
Buffer view_of(const Vector& values, const Owner& owner) {
  using T = typename Vector::value_type;
  return {"", dtype_of<T>(), owner, values.data(), values.size() * sizeof(T)};
}

template <class T>
auto share(T& value) {
  return std::make_shared<std::remove_reference_t<T>>(std::move(value));
}

// Takes the contents of `values`, without a copy.
template <class Vector>
Buffer hand_over(Vector& values) {
  const auto owner = share(values);
  return view_of(*owner, owner);
}

class Exporter {
 public:
  template <class T>
  void operator()(const char* name, Array<T>& values) {
    buffers.emplace_back(hand_over(values)).name = name;
  }
  template <class T>
  void operator()(const char* name, T& value) {
    Array<T> one{value};
    (*this)(name, one);
  }
  void operator()(const char* name, RowSizes rows) {
    Array<Index> sizes(rows.offsets.size() - 1);
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = rows.offsets[i + 1] - rows.offsets[i];
    (*this)(name, sizes);
  }
  void operator()(const char* name, std::vector<std::string>& strings) { pad(name, strings); }
  void operator()(const char* name, Strings& strings) { pad(name, strings); }

  std::vector<Buffer> buffers;

 private:
  template <class List>
  void pad(const char* name, const List& strings) {
    std::size_t width = 1;
    for (std::size_t i = 0; i < strings.size(); ++i) width = std::max(width, strings[i].size());
    Array<std::uint8_t> padded(strings.size() * width, 0);
    for (std::size_t i = 0; i < strings.size(); ++i) {
      strings[i].copy(reinterpret_cast<char*>(&padded[i * width]), width);
    }
    (*this)(name, padded);
    buffers.back().dtype = "S" + std::to_string(width);
  }
};

// Fills a struct from buffers with the order and the dtypes that Exporter gives them.
class Loader {
 public:
  explicit Loader(const std::vector<Buffer>& buffers) : next_(buffers.data()) {}

  template <class T>
  void operator()(const char*, Array<T>& values) {
    values.resize(next_->bytes / sizeof(T));
    check_stored(values.size() * sizeof(T) == next_->bytes);
    if (!values.empty()) std::memcpy(values.data(), next_->data, next_->bytes);
    ++next_;
  }
  template <class T>
  void operator()(const char* name, T& value) {
    Array<T> one;
    (*this)(name, one);
    check_stored(one.size() == 1);
    value = one[0];
  }
  void operator()(const char* name, RowSizes rows) {
    Array<Index> sizes;
    (*this)(name, sizes);
    rows.offsets.assign(1, 0);
    for (const Index size : sizes) {
      check_stored(size < no_index - rows.offsets.back());
      rows.offsets.push_back(rows.offsets.back() + size);
    }
  }
  void operator()(const char*, std::vector<std::string>& strings) {
    strings.clear();
    unpad([&](std::string_view text) { strings.emplace_back(text); });
  }
  void operator()(const char*, Strings& strings) {
    strings = {};
    unpad([&](std::string_view text) { strings.push_back(text); });
  }

 private:
  template <class Visit>
  void unpad(Visit visit) {
    const std::string_view all(static_cast<const char*>(next_->data), next_->bytes);
    for (std::size_t at = 0; at < all.size(); at += next_->width) {
      const std::string_view padded = all.substr(at, next_->width);
      visit(padded.substr(0, padded.find('\0')));
    }
    ++next_;
  }

  const Buffer* next_;
};

// Takes the arrays of a struct, and leaves it as new.
template <class T>
std::vector<Buffer> take_arrays(T& value) {
  Exporter exporter;
  std::exchange(value, {}).arrays(exporter);
  return std::move(exporter.buffers);
}

template <class T>
std::vector<Buffer> copy_arrays(const T& value) {
  std::decay_t<T> copy = value;
  return take_arrays(copy);
}

template <class T>
void load_arrays(T& value, const std::vector<Buffer>& buffers) {
  value.arrays(Loader(buffers));
}

}  // namespace cagecore::glue
