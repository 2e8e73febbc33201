// Connected sets of waters.
#pragma once

#include "cagecore/network/bonds.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {

// The size of the largest set of chosen waters that `pairs` join. `chosen` has a flag for each, by
// the caller's numbering.
inline Index largest_cluster(Run& run, const Bonds& pairs, Span<std::uint8_t> chosen) {
  const Array<Index>& order = pairs.sites->order;
  DisjointSets sets(run, order.size());
  run.loop(order.size(), [&](std::size_t site) {
    if (!chosen[order[site]]) return;
    for (const Dart& dart : pairs.darts[site]) {
      if (dart.water < site && chosen[order[dart.water]]) sets.join(Index(site), dart.water);
    }
  });
  Array<Index> sizes(order.size() + 1, 0);
  for (Index site = 0; site < order.size(); ++site) sizes[sets.root(site)] += chosen[order[site]];
  return *std::max_element(sizes.begin(), sizes.end());
}

}  // namespace cagecore
