#include "cagecore/compat/grade/touches.hpp"

#include "cagecore/parallel/group.hpp"

namespace cagecore::grade {
namespace {

// Each edge as the place of its higher water among the neighbours of its lower.
template <class Ring>
std::vector<Ring> as_bonds(const Ragged<Index>& neighbours, const std::vector<Ring>& rings) {
  std::vector<Ring> bonds(rings.size());
  for (std::size_t i = 0; i < rings.size(); ++i) {
    for (std::size_t edge = 0; edge < rings[i].size(); ++edge) {
      const Index a = rings[i][edge], b = rings[i][(edge + 1) % rings[i].size()];
      const Index low = std::min(a, b), high = a ^ b ^ low;
      const Span<Index> row = neighbours[low];
      const std::size_t last = row.size() - 1;
      Index place = neighbours.offsets[low];
      // The last neighbour is never below `high`, so most rows take the same four steps.
      for (std::size_t k = 0; k < 4 || k < last; ++k) place += row[std::min(k, last)] < high;
      bonds[i][edge] = place;
    }
  }
  return bonds;
}

template <class Ring>
Ragged<Touch> list_touches(const Ragged<Index>& on_bond, const std::vector<Ring>& bonds,
                           std::size_t n_pentagons) {
  constexpr bool are_pentagons = std::tuple_size_v<Ring> == 5;
  std::size_t most = 1;
  for (const Ring& ring : bonds) {
    for (const Index bond : ring) most += on_bond[bond].size();
  }
  Ragged<Touch> touches;
  touches.values.resize(to_index(most));
  touches.offsets.resize(bonds.size() + 1);
  Array<Index> after(n_pentagons, 0);  // the place after each pentagon's latest entry
  Index next = 0;
  for (Index ring = 0; ring < bonds.size(); ++ring) {
    const Index start = next;
    for (unsigned edge = 0; edge < bonds[ring].size(); ++edge) {
      for (const Index pentagon : on_bond[bonds[ring][edge]]) {
        if (after[pentagon] > start) {
          touches.values[after[pentagon] - 1].edges |= 1u << edge;
          continue;
        }
        const bool is_other = !are_pentagons || pentagon != ring;
        touches.values[next] = {pentagon, 1u << edge};
        next += is_other;
        after[pentagon] = next * is_other;
      }
    }
    touches.offsets[ring + 1] = next;
  }
  touches.values.resize(next);
  return touches;
}

}  // namespace

Touches find_touches(Run& run, const Ragged<Index>& neighbours, const Rings& rings) {
  const auto bonds = as_bonds(neighbours, rings.pentagons);
  const auto on_bond =
      group_by_row<Index>(run, neighbours.values.size(), bonds.size(), [&](Index i, auto visit) {
        for (const Index bond : bonds[i]) visit(bond, i);
      });
  return {list_touches(on_bond, bonds, bonds.size()),
          list_touches(on_bond, as_bonds(neighbours, rings.hexagons), bonds.size())};
}

}  // namespace cagecore::grade
