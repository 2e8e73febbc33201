#include "cagecore/network/bond_rings.hpp"

#include <numeric>

namespace cagecore {
namespace {

// Calls visit(bond, passage) for every edge of every ring.
template <class Visit>
void for_each_passage(Run& run, const Rings& rings, Visit visit) {
  run.loop(rings.size(), [&](std::size_t ring) {
    const Span<Corner> corners = rings.corners[ring];
    const auto size = static_cast<std::uint8_t>(corners.size());
    for (std::uint8_t from = size - 1, to = 0; to < size; from = to++) {
      const Edge edge = edge_between(*rings.bonds, corners[from], corners[to]);
      // Either direction is as likely, so a branch would be mispredicted half the time.
      const int before = corners[from].previous, after = corners[to].next;
      const auto tail = static_cast<std::uint8_t>(to + edge.forward * (from - to));
      const auto tail_port = static_cast<Port>(after + edge.forward * (before - after));
      const auto head_port = static_cast<Port>(before + after - tail_port);
      visit(edge.bond, Passage{static_cast<Index>(ring), corners[tail].shift, tail, tail_port,
                               head_port, edge.forward, size < 6});
    }
  });
}

}  // namespace

BondRings find_bond_rings(Run& run, const Rings& rings) {
  // Counts go two places up, so that after the sums and the filling each offset is in its place.
  BondRings table;
  Array<Index>& offsets = table.offsets;
  offsets.resize(rings.bonds->darts.values.size() + 2);
  run.loop(offsets.size(), [&](std::size_t i) { offsets[i] = 0; });
  for_each_passage(
      run, rings, [&](Index bond, const Passage&) { fetch_add(run, offsets[bond + 2], Index{1}); });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  table.values.resize(offsets.back());
  offsets.pop_back();
  for_each_passage(run, rings, [&](Index bond, const Passage& passage) {
    table.values[fetch_add(run, offsets[bond + 1], Index{1})] = passage;
  });
  if (run.threads() == 1) return table;

  // Threads fill a row in any order, though seldom: only where their runs of rings meet.
  auto before = [](const Passage& a, const Passage& b) {
    return a.ring != b.ring ? a.ring < b.ring : a.tail < b.tail;
  };
  run.loop(table.size(), [&](std::size_t bond) {
    Passage *first = table.values.data() + offsets[bond],
            *last = table.values.data() + offsets[bond + 1];
    if (!std::is_sorted(first, last, before)) std::sort(first, last, before);
  });
  return table;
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
