#include "cagecore/network/bond_rings.hpp"

#include <atomic>

#include "cagecore/parallel/group.hpp"

namespace cagecore {

BondRings find_bond_rings(Run& run, const Rings& rings) {
  auto passages = [&](Index ring, auto visit) {
    const Span<Corner> corners = rings.corners[ring];
    const auto size = static_cast<std::uint8_t>(corners.size());
    for (std::uint8_t from = size - 1, to = 0; to < size; from = to++) {
      const Edge edge = edge_between(*rings.bonds, corners[from], corners[to]);
      // Either direction is as likely, so a branch would be mispredicted half the time.
      const int tail = to + edge.forward * (from - to);
      visit(edge.bond, Passage{ring, corners[tail].shift, from, edge.forward});
    }
  };
  return group_by_row<Passage>(run, 2 * rings.bonds->size(), rings.size(), passages);
}

// What is left does not depend on the order, so each thread follows its own bonds wherever they
// lead. A ring is marked before its bonds are counted down: a count of one means at most one ring.
Array<std::uint8_t> peel_rings(Run& run, const Rings& rings, const BondRings& bond_rings) {
  Array<std::atomic<bool>> kept(rings.size());
  Array<std::atomic<Index>> counts(bond_rings.size());
  run.loop(kept.size(),
           [&](std::size_t ring) { kept[ring].store(true, std::memory_order_relaxed); });
  run.loop(counts.size(), [&](std::size_t bond) {
    counts[bond].store(static_cast<Index>(bond_rings[bond].size()), std::memory_order_relaxed);
  });
  const Blocks parts = even_blocks(counts.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    std::vector<Index> lonely;  // bonds with one ring
    for (Index bond = parts[part]; bond < parts[part + 1]; ++bond) {
      if (bond_rings[bond].size() == 1) lonely.push_back(bond);
    }
    while (!lonely.empty()) {
      const Span<Passage> passages = bond_rings[lonely.back()];
      lonely.pop_back();
      for (const Passage& passage : passages) {
        if (!kept[passage.ring] || !kept[passage.ring].exchange(false)) continue;
        const Corner* from = &rings.corners[passage.ring].back();
        for (const Corner& to : rings.corners[passage.ring]) {
          const Index bond = edge_between(*rings.bonds, *std::exchange(from, &to), to).bond;
          if (--counts[bond] == 1) lonely.push_back(bond);
        }
      }
    }
  });
  Array<std::uint8_t> left(rings.size());
  run.loop(left.size(), [&](std::size_t ring) { left[ring] = kept[ring]; });
  return left;
}

}  // namespace cagecore
