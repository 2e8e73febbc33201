#include "cagecore/measures/lifetimes/succession.hpp"

#include "cagecore/base/bits.hpp"
#include "cagecore/measures/lifetimes/moves.hpp"
#include "cagecore/measures/lifetimes/tracked_frame.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {
namespace {

// The cages that a frame has and the last one did not, by their waters.
class Arrivals {
 public:
  // `cages` are in descending order.
  Arrivals(const Ragged<Index>& waters, Span<Index> cages) : waters_(waters) {
    std::size_t n_entries = 0, n_waters = 0;
    for (const Index cage : cages) {
      n_entries += waters[cage].size();
      for (const Index water : waters[cage]) n_waters = std::max(n_waters, water + std::size_t{1});
    }
    first_.assign(n_waters, no_index);
    entries_.resize(to_index(n_entries));
    Index next = 0;
    for (const Index cage : cages) {
      for (const Index water : waters[cage]) {
        entries_[next] = {cage, std::exchange(first_[water], next)};
        ++next;
      }
    }
  }

  // Scratch memory for one thread.
  struct Meetings {
    Array<Index> counts, cages;
  };

  // The one that shares the most waters with a cage that has gone, or `no_index`.
  Index successor_of(Span<Index> gone, Meetings& met) const {
    met.counts.resize(waters_.size(), 0);
    met.cages.resize(waters_.size() + 1);
    std::size_t n_met = 0;
    for (const Index water : gone) {
      if (water >= first_.size()) continue;
      for (Index at = first_[water]; at != no_index; at = entries_[at].next) {
        met.cages[n_met] = entries_[at].cage;
        n_met += met.counts[entries_[at].cage]++ == 0;
      }
    }
    Index best = no_index;
    std::size_t most = 0;
    for (const Index cage : Span(met.cages.data(), n_met)) {
      const Span<Index> waters = waters_[cage];
      std::size_t shared = std::exchange(met.counts[cage], 0);
      if (shared <= most || 2 * shared <= std::min(gone.size(), waters.size())) continue;
      if (has_repeats(gone) || has_repeats(waters)) shared = n_shared_waters(gone, waters);
      if (shared > most) best = cage, most = shared;
    }
    return best;
  }

 private:
  // In a tiny box, a cage can have a water twice.
  static bool has_repeats(Span<Index> waters) {
    Index count = 0;
    for (std::size_t i = 1; i < waters.size(); ++i) count += waters[i] == waters[i - 1];
    return count > 0;
  }

  struct Entry {
    Index cage, next;
  };
  const Ragged<Index>& waters_;
  Array<Index> first_;  // a list of entries for each water
  Array<Entry> entries_;
};

// Whether any of some bonds, given as pairs, is not among the `bonded` of TrackerKeys.
bool lacks_any(Span<Index> bonds, const Ragged<Index>& bonded) {
  for (std::size_t k = 0; k < bonds.size(); k += 2) {
    if (bonds[k] >= bonded.size()) return true;
    const Span<Index> others = bonded[bonds[k]];
    // The first few are compared whether they are there or not, which takes no branch.
    Index matches = 0;
    for (Index i = 0; i < spare_bonded; ++i) {
      matches += Index{i < others.size()} & Index{others[i] == bonds[k + 1]};
    }
    if (matches == 0 && std::count(others.begin(), others.end(), bonds[k + 1]) == 0) return true;
  }
  return false;
}

}  // namespace

// In a tiny box several cages can have the same waters; they pair off in order.
Array<Index> pair_off(Span<std::uint64_t> rows, Index first, Span<std::uint64_t> cages,
                      Array<Index>& row_of) {
  if (first == rows.size()) return {};
  const std::size_t mask = (std::size_t{2} << bit_length(rows.size() - first)) - 1;
  Array<Index> heads(mask + 1, no_index), next(rows.size());  // a list of rows for each slot
  for (auto row = Index(rows.size()); row-- > first;) {
    next[row] = std::exchange(heads[rows[row] & mask], row);
  }
  Array<std::uint8_t> is_taken(rows.size(), false);
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    if (row_of[cage] != no_index) continue;
    Index row = heads[cages[cage] & mask];
    while (row != no_index && (rows[row] != cages[cage] || is_taken[row])) row = next[row];
    if ((row_of[cage] = row) != no_index) is_taken[row] = true;
  }
  Array<Index> left;
  for (Index row = first; row < rows.size(); ++row) {
    if (!is_taken[row]) left.push_back(row);
  }
  return left;
}

void sort_by_waters(Array<Index>& rows, const Ragged<Index>& waters) {
  std::sort(rows.begin(), rows.end(), [&](Index a, Index b) {
    const Span<Index> x = waters[a], y = waters[b];
    const auto [i, j] = std::mismatch(x.begin(), x.end(), y.begin(), y.end());
    return i == x.end() ? j != y.end() || a < b : j != y.end() && *i < *j;
  });
}

std::int8_t move_between(const CageList& earlier, Index row, const CageList& cages, Index cage) {
  return row < earlier.size() ? std::int8_t(name_move(earlier, row, cages, cage)) : -1;
}

Succession find_succession(Run& run, const EarlierCages& earlier, const CageList& cages,
                           const TrackerKeys& keys) {
  Succession found{earlier.listing, Array<Index>(cages.size(), no_index), {}, {}};
  found.gone = pair_off(earlier.hashes, 0, keys.hashes, found.earlier_of);
  if (found.gone.empty()) return found;
  sort_by_waters(found.gone, earlier.waters);
  Array<Index> arrived;
  for (auto cage = Index(cages.size()); cage-- > 0;) {
    if (found.earlier_of[cage] == no_index) arrived.push_back(cage);
  }
  const Arrivals arrivals(cages.waters, arrived);
  std::vector<Arrivals::Meetings> met(run.threads());
  const Blocks parts = even_blocks(found.gone.size());
  found.fates.resize(found.gone.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int thread) {
    for (Index i = parts[part]; i < parts[part + 1]; ++i) {
      const Index row = found.gone[i];
      Fate& fate =
          found.fates[i] = {arrivals.successor_of(earlier.waters[row], met[thread]), -1, -1};
      if (fate.successor != no_index)
        fate.move = move_between(*earlier.listing, row, cages, fate.successor);
      if (const Span<Index> needed = earlier.qwra_bonds[row]; !needed.empty()) {
        fate.lost_qwra = lacks_any(needed, keys.bonded);
      }
    }
  });
  return found;
}

}  // namespace cagecore
