// GRADE tells rings, cups and cages apart by their sets of numbers.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore::grade {

// Gives each set of N distinct numbers one value. Sets are chained by their lowest number.
template <std::size_t N>
class SetTable {
 public:
  // The set's value, which is no_index when it is first seen.
  Index& operator[](const std::array<Index, N>& numbers) {
    std::array<Index, N> set{};
    for (const Index number : numbers) {
      std::size_t rank = 0;
      for (const Index other : numbers) rank += other < number;
      set[rank] = number;
    }
    if (set[0] >= latest_.size()) latest_.resize(2 * set[0] + 1, no_index);
    for (Index i = latest_[set[0]]; i != no_index; i = entries_[i].earlier) {
      Index differs = 0;
      for (std::size_t k = 1; k < N; ++k) differs |= entries_[i].set[k] ^ set[k];
      if (!differs) return entries_[i].value;
    }
    const Index earlier = std::exchange(latest_[set[0]], to_index(entries_.size()));
    return entries_.emplace_back(Entry{set, earlier, no_index}).value;
  }

  bool is_new(const std::array<Index, N>& numbers) {
    return std::exchange((*this)[numbers], 0) == no_index;
  }

 private:
  struct Entry {
    std::array<Index, N> set;
    Index earlier, value;
  };
  std::vector<Entry> entries_;
  std::vector<Index> latest_;
};

}  // namespace cagecore::grade
