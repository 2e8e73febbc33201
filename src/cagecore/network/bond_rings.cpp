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

Array<std::uint8_t> peel_rings(Run& run, const Rings& rings) {
  Array<Index> bonds(rings.corners.values.size());
  run.loop(rings.size(), [&](std::size_t ring) {
    const Span<Corner> corners = rings.corners[ring];
    for (std::size_t from = corners.size() - 1, to = 0; to < corners.size(); from = to++) {
      bonds[rings.corners.offsets[ring] + from] =
          edge_between(*rings.bonds, corners[from], corners[to]).bond;
    }
  });
  return peel_rings(run, rings, bonds);
}

// What is left does not depend on the order, so each thread follows its own bonds wherever they
// lead.
Array<std::uint8_t> peel_rings(Run& run, const Rings& rings, Span<Index> bonds) {
  constexpr auto relaxed = std::memory_order_relaxed;
  // For each bond: its rings' count, and above that the sum of their numbers. That names a lone
  // one.
  constexpr std::uint64_t per_number = std::uint64_t{1} << 32;
  Array<std::atomic<std::uint64_t>> tallies(2 * rings.bonds->size());
  Array<std::atomic<bool>> kept(rings.size());
  run.loop(kept.size(), [&](std::size_t ring) { kept[ring].store(true, relaxed); });
  run.loop(tallies.size(), [all = tallies.data()](std::size_t i) { all[i].store(0, relaxed); });
  auto edges = [bonds, offsets = rings.corners.offsets.data()](Index ring, auto visit) {
    for (const Index bond : Span(&bonds[offsets[ring]], offsets[ring + 1] - offsets[ring])) {
      visit(bond, 1 + ring * per_number);
    }
  };
  RowDealer(run, tallies.size(), rings.size(), edges)
      .deal([all = tallies.data()](Index bond, std::uint64_t share) {
        all[bond].store(all[bond].load(relaxed) + share, relaxed);
      });
  const Blocks parts = even_blocks(tallies.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    Array<Index> lonely(parts[part + 1] - parts[part]);  // rings that are alone on a bond
    std::size_t count = 0;
    for (const auto& one : Span(&tallies[parts[part]], lonely.size())) {
      const std::uint64_t tally = one.load(relaxed);
      lonely[count] = Index(tally / per_number);
      count += tally % per_number == 1;
    }
    for (lonely.resize(count); !lonely.empty();) {
      const Index ring = lonely.back();
      lonely.pop_back();
      if (!kept[ring] || !kept[ring].exchange(false)) continue;
      edges(ring, [&](Index bond, std::uint64_t share) {
        const std::uint64_t tally = tallies[bond] -= share;
        if (tally % per_number == 1) lonely.push_back(Index(tally / per_number));
      });
    }
  });
  Array<std::uint8_t> left(rings.size());
  run.loop(left.size(), [&](std::size_t ring) { left[ring] = kept[ring].load(relaxed); });
  return left;
}

}  // namespace cagecore
