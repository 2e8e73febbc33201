// The values of records, most of which are small counts, with a byte for each of those.
#pragma once

#include <algorithm>
#include <cmath>

#include "cagecore/base/array.hpp"

namespace cagecore {

struct SplitValues {
  static constexpr std::uint8_t elsewhere = 255;

  Array<std::uint8_t> bytes;  // a value, or else `elsewhere`
  Array<double> others;       // in their order

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("record_bytes", bytes);
    visit("record_values", others);
  }

  void split(Span<double> values) {
    for (const double value : values) {
      const bool is_small = !std::signbit(value) && value < elsewhere && value == int(value);
      bytes.push_back(is_small ? std::uint8_t(value) : elsewhere);
      if (!is_small) others.push_back(value);
    }
  }
  Array<double> join() const {
    check_stored(std::size_t(std::count(bytes.begin(), bytes.end(), elsewhere)) == others.size());
    Array<double> values(bytes.size());
    const double* next = others.data();
    for (std::size_t i = 0; i < bytes.size(); ++i)
      values[i] = bytes[i] == elsewhere ? *next++ : bytes[i];
    return values;
  }
};

}  // namespace cagecore
