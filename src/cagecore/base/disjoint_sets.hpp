// Union-find. The root of a set is its lowest member, whatever the order of the joins.
#pragma once

#include <algorithm>
#include <numeric>

#include "cagecore/base/array.hpp"

namespace cagecore {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parents_(size) {
    std::iota(parents_.begin(), parents_.end(), Index{0});
  }

  Index root(Index member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = root(a);
    b = root(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

  // The set of each member, numbered from 0 in the order of the sets' lowest members.
  Array<Index> labels() const {
    Array<Index> labels(parents_.size());
    Index count = 0;
    for (Index i = 0; i < parents_.size(); ++i) {
      labels[i] = parents_[i] == i ? count++ : labels[parents_[i]];
    }
    return labels;
  }

 private:
  Array<Index> parents_;  // never above the member itself
};

}  // namespace cagecore
