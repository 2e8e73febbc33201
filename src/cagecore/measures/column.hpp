// Values of each cage, guest or water of one frame. The Python package declares what they mean.
#pragma once

#include <algorithm>
#include <list>
#include <string>
#include <string_view>

#include "cagecore/base/array.hpp"

namespace cagecore {

enum class Owner { cage, guest, water };
inline constexpr Owner owners[] = {Owner::cage, Owner::guest, Owner::water};

struct Column {
  std::string key;  // its owner and its name, as in "cage.volume"
  // By the caller's numbering, with NaN for null. A class is its place among the `names`.
  Array<double> values;
  std::vector<std::string> names;
};

inline Owner owner_of(std::string_view key) {
  const std::string_view owner = key.substr(0, key.find('.'));
  return owner == "cage" ? Owner::cage : owner == "guest" ? Owner::guest : Owner::water;
}

// A list, so that references to a column last.
struct Columns {
  std::list<Column> each;

  const Column* find(std::string_view key) const {
    for (const Column& column : each) {
      if (column.key == key) return &column;
    }
    return nullptr;
  }
  Column* find(std::string_view key) { return const_cast<Column*>(std::as_const(*this).find(key)); }
  // Replaces any column with the same key.
  Column& set(Column column) {
    if (Column* const known = find(column.key)) return *known = std::move(column);
    return each.emplace_back(std::move(column));
  }
};

// A column of `count` values, without its key.
template <class ValueOf>
Column make_column(std::size_t count, ValueOf value_of, std::vector<std::string> names = {}) {
  Column column{{}, Array<double>(count), std::move(names)};
  for (std::size_t i = 0; i < count; ++i) column.values[i] = double(value_of(i));
  return column;
}

template <class T, class Names = std::vector<std::string>>
Column as_column(const Array<T>& values, const Names& names = {}) {
  return make_column(values.size(), [&](std::size_t i) { return values[i]; },
                     {names.begin(), names.end()});
}

}  // namespace cagecore
