// GRADE tells rings, cups and cages apart by their sets of numbers.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore::grade {

// Gives each set of N distinct numbers one value.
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
    if (2 * entries_.size() >= latest_.size()) grow();
    Index& latest = chain_of(set);
    for (Index i = latest; i != no_index; i = entries_[i].earlier) {
      Index differs = 0;
      for (std::size_t k = 1; k < N; ++k) differs |= entries_[i].set[k] ^ set[k];
      if (!differs) return entries_[i].value;
    }
    const Index earlier = std::exchange(latest, to_index(entries_.size()));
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

  Index& chain_of(const std::array<Index, N>& set) {
    std::uint64_t hash = 0;
    for (const Index number : set) hash = (hash + number) * 0x9e3779b97f4a7c15u;
    return latest_[hash >> 32 & (latest_.size() - 1)];
  }

  void grow() {
    latest_.assign(std::max<std::size_t>(4 * latest_.size(), 2048), no_index);
    for (Index i = 0; i < entries_.size(); ++i) {
      entries_[i].earlier = std::exchange(chain_of(entries_[i].set), i);
    }
  }

  Array<Entry> entries_;
  Array<Index> latest_;  // the last entry of each chain
};

}  // namespace cagecore::grade
