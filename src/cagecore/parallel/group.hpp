// Sorts entries into rows on threads. Each thread fills rows of its own, so no counter is shared,
// and within a row the entries keep their order for any number of threads.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/base/bits.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// entries(item, visit) calls visit(row, value) for each entry of an item. Items should lie in about
// the order of their rows, as all do that follow the sites; any other order is only slower.
template <class Entries>
class RowDealer {
 public:
  RowDealer(Run& run, std::size_t n_rows, std::size_t n_items, Entries entries)
      : run_(run), n_items_(n_items), entries_(entries) {
    const std::size_t most = run.threads() == 1 ? 1 : std::min(4 * run.threads(), 64);
    n_parts_ = std::clamp<std::size_t>(n_rows / 8192, 1, most);
    if (n_parts_ == 1) return;
    scale_ = (std::uint64_t{n_parts_} << scale_bits) / n_rows;
    reaches_.resize((n_items + stride - 1) / stride);
    run.for_each(reaches_.size() / 32 + 1, [&](std::size_t task, int) {
      for (std::size_t i = 32 * task; i < std::min(32 * task + 32, reaches_.size()); ++i) {
        reaches_[i] = reach_of(i * stride);
      }
    });
  }

  // Calls visit(row, value) for every entry; all those of one row on one thread, in order.
  template <class Visit>
  void deal(Visit visit) const {
    run_.for_each(n_parts_, [&](std::size_t part, int) {
      const Entries entries = entries_;
      const std::uint64_t mine = std::uint64_t{1} << part;
      auto visit_mine = [visit, part, scale = scale_](Index row, auto value) {
        if (row * scale >> scale_bits == part) visit(row, value);
      };
      for (std::size_t first = 0; first < n_items_; first += stride) {
        if (first % (256 * stride) == 0) run_.poll();
        const Reach reach = n_parts_ == 1 ? Reach{mine, mine, 0} : reaches_[first / stride];
        const std::size_t end = std::min(n_items_, first + stride);
        if (reach.all == mine) {
          for (std::size_t item = first; item < end; ++item) entries(Index(item), visit);
        } else if (reach.home & mine) {
          for (std::size_t item = first; item < end; ++item) entries(Index(item), visit_mine);
        } else if (reach.all & mine) {
          for (std::uint64_t left = reach.strays; left != 0; left &= left - 1) {
            entries(Index(first + lowest_bit(left)), visit_mine);
          }
        }
      }
    });
  }

 private:
  // The rows are cut into a few parts for each thread, and the items into strides.
  static constexpr std::size_t stride = 64;
  static constexpr int scale_bits = 40;

  // Where the entries of one stride go.
  struct Reach {
    std::uint64_t home, all;  // a bit for each part: that of its first entry, and those of any
    std::uint64_t strays;     // a bit for each item with an entry away from home
  };

  Reach reach_of(std::size_t first) const {
    Reach reach{0, 0, 0};
    auto bit_of = [this](Index row) { return std::uint64_t{1} << (row * scale_ >> scale_bits); };
    entries_(Index(first),
             [&](Index row, auto) { reach.home = reach.home ? reach.home : bit_of(row); });
    for (std::size_t i = 0; i < std::min(stride, n_items_ - first); ++i) {
      std::uint64_t parts = 0;
      entries_(Index(first + i), [&](Index row, auto) { parts |= bit_of(row); });
      reach.all |= parts;
      reach.strays |= std::uint64_t{parts != reach.home} << i;
    }
    return reach;
  }

  Run& run_;
  std::size_t n_items_;
  Entries entries_;
  std::size_t n_parts_;
  std::uint64_t scale_ = 0;  // from a row to its part, in fixed point
  Array<Reach> reaches_;
};

inline Array<Index> zeros(Run& run, std::size_t count) {
  Array<Index> values(count);
  run.loop(count, [data = values.data()](std::size_t i) { data[i] = 0; });
  return values;
}

// Replaces each count by the sum of those before it, and returns the sum of all.
inline Index to_offsets(Run& run, Index* counts, std::size_t size) {
  constexpr std::size_t length = 1 << 15;
  Array<std::size_t> starts(size / length + 2, 0);
  auto end_of = [&](std::size_t part) { return counts + std::min(size, (part + 1) * length); };
  run.for_each(starts.size() - 1, [&](std::size_t part, int) {
    starts[part + 1] = std::accumulate(counts + part * length, end_of(part), std::size_t{0});
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  run.for_each(starts.size() - 1, [&](std::size_t part, int) {
    auto sum = static_cast<Index>(starts[part]);
    for (Index *at = counts + part * length, *end = end_of(part); at != end; ++at) {
      sum += std::exchange(*at, sum);
    }
  });
  return to_index(starts.back());
}

// The values of the entries, a row each. `spare` more values, zeroed, follow the last row.
template <class T, class Entries>
Ragged<T> group_by_row(Run& run, std::size_t n_rows, std::size_t n_items, Entries entries,
                       std::size_t spare = 0) {
  const RowDealer dealer(run, n_rows, n_items, entries);
  Ragged<T> rows{zeros(run, n_rows + 1), {}};
  // Each row's end serves as its count, and then as its next free place.
  Index* const ends = rows.offsets.data() + 1;
  dealer.deal([ends](Index row, T) { ++ends[row]; });
  rows.values.resize(to_offsets(run, ends, n_rows) + spare);
  std::fill(rows.values.end() - spare, rows.values.end(), T{});
  dealer.deal([ends, values = rows.values.data()](Index row, T value) {
    T* const place = values + ends[row]++;
    *place = value;
    prefetch_beyond(place);
  });
  return rows;
}

}  // namespace cagecore
