// Union-find that threads may share. The root of a set is its lowest member, whatever the order of
// the joins.
#pragma once

#include <algorithm>
#include <atomic>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {

class DisjointSets {
 public:
  DisjointSets(Run& run, std::size_t size) : parents_(size) {
    run.loop(size, [this](std::size_t i) { parents_[i].store(static_cast<Index>(i), relaxed); });
  }

  Index root(Index member) {
    for (Index parent; (parent = parent_of(member)) != member; member = parent) {
      if (const Index above = parent_of(parent); above != parent) {
        parents_[member].store(parent = above, relaxed);
      }
    }
    return member;
  }

  void join(Index a, Index b) {
    while ((a = root(a)) != (b = root(b))) {
      // It fails if another thread has just joined that root to something else.
      Index higher = std::max(a, b);
      if (parents_[higher].compare_exchange_weak(higher, std::min(a, b), relaxed)) return;
    }
  }

  // The set of each member, numbered from 0 in the order of the sets' lowest members.
  Distinct numbered(Run& run) {
    const std::size_t size = parents_.size();
    Distinct sets{Array<Index>(size),
                  indices_where(run, size, [this](Index i) { return parent_of(i) == i; })};
    run.loop(sets.firsts.size(), [&](std::size_t k) { sets.number_of[sets.firsts[k]] = Index(k); });
    run.loop(size, [&](std::size_t i) {
      if (const Index first = root(Index(i)); first != i) sets.number_of[i] = sets.number_of[first];
    });
    return sets;
  }

 private:
  // A parent read late is still a lower member of the same set, so no ordering is needed.
  static constexpr auto relaxed = std::memory_order_relaxed;

  Index parent_of(Index member) const { return parents_[member].load(relaxed); }

  Array<std::atomic<Index>> parents_;  // never above the member itself
};

}  // namespace cagecore
