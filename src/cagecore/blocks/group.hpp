// Sorts entries into rows on threads. Each thread fills rows of its own, so no counter is shared,
// and within a row the entries keep their order for any number of threads.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/blocks/run.hpp"

namespace cagecore {

// entries(item, visit) calls visit(row, value) for each entry of an item. Items should lie in about
// the order of their rows, as all do that follow the sites; any other order is only slower.
template <class Entries>
class RowDealer {
 public:
  RowDealer(Run& run, std::size_t n_rows, std::size_t n_items, Entries entries)
      : run_(run), n_items_(n_items), entries_(entries) {
    const std::size_t most = std::min(4 * run.threads(), 64);
    if (run.threads() == 1 || n_rows <= std::size_t{1} << bits_) return;
    while (n_rows > most << bits_) ++bits_;
    n_parts_ = ((n_rows - 1) >> bits_) + 1;
    parts_of_.resize((n_items + stride - 1) / stride);
    run.for_each(parts_of_.size() / 16 + 1, [&](std::size_t task, int) {
      for (std::size_t i = 16 * task; i < std::min(16 * task + 16, parts_of_.size()); ++i) {
        std::uint64_t parts = 0;
        deal_stride(i, [&](Index row, auto) { parts |= std::uint64_t{1} << (row >> bits_); });
        parts_of_[i] = parts;
      }
    });
  }

  // Calls visit(row, value) for every entry; all those of one row on one thread, in order.
  template <class Visit>
  void deal(Visit visit) const {
    run_.for_each(n_parts_, [&](std::size_t part, int) {
      const std::uint64_t mine = std::uint64_t{1} << part;
      for (std::size_t i = 0; i * stride < n_items_; ++i) {
        if (i % 256 == 0) run_.poll();
        if (n_parts_ == 1 || parts_of_[i] == mine) {
          deal_stride(i, visit);
        } else if (parts_of_[i] & mine) {
          deal_stride(i, [&](Index row, auto value) {
            if (row >> bits_ == part) visit(row, value);
          });
        }
      }
    });
  }

 private:
  static constexpr std::size_t stride = 128;

  template <class Visit>
  void deal_stride(std::size_t i, Visit visit) const {
    const Entries entries = entries_;
    const std::size_t end = std::min(n_items_, (i + 1) * stride);
    for (std::size_t item = i * stride; item < end; ++item) entries(Index(item), visit);
  }

  Run& run_;
  std::size_t n_items_;
  Entries entries_;
  int bits_ = 13;  // a part has two to this power of rows
  std::size_t n_parts_ = 1;
  std::vector<std::uint64_t> parts_of_;  // for each stride of items, a bit for each part it reaches
};

inline Array<Index> zeros(Run& run, std::size_t count) {
  Array<Index> values(count);
  run.loop(count, [data = values.data()](std::size_t i) { data[i] = 0; });
  return values;
}

// Replaces each count by the sum of those before it, and returns the sum of all.
inline Index to_offsets(Run& run, Index* counts, std::size_t size) {
  constexpr std::size_t length = 1 << 15;
  std::vector<std::size_t> starts(size / length + 2, 0);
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
  dealer.deal(
      [ends, values = rows.values.data()](Index row, T value) { values[ends[row]++] = value; });
  return rows;
}

}  // namespace cagecore
