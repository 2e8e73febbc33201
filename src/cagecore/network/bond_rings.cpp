#include "cagecore/network/bond_rings.hpp"

#include "cagecore/blocks/group.hpp"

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

Array<std::uint8_t> peel_rings(const Rings& rings, const BondRings& bond_rings) {
  Array<std::uint8_t> left(rings.size(), 1);
  Array<Index> counts(bond_rings.size());
  std::vector<Index> lonely;  // bonds with one ring
  for (Index bond = 0; bond < counts.size(); ++bond) {
    counts[bond] = static_cast<Index>(bond_rings[bond].size());
    if (counts[bond] == 1) lonely.push_back(bond);
  }
  while (!lonely.empty()) {
    const Span<Passage> passages = bond_rings[lonely.back()];
    lonely.pop_back();
    for (const Passage& passage : passages) {
      if (!std::exchange(left[passage.ring], 0)) continue;
      const Corner* from = &rings.corners[passage.ring].back();
      for (const Corner& to : rings.corners[passage.ring]) {
        const Index bond = edge_between(*rings.bonds, *std::exchange(from, &to), to).bond;
        if (--counts[bond] == 1) lonely.push_back(bond);
      }
    }
  }
  return left;
}

}  // namespace cagecore
