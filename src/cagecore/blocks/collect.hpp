// Runs a stage over blocks in parallel and joins what they find in block order, so that the result
// is the same for any number of threads.
#pragma once

#include <algorithm>
#include <memory>
#include <tuple>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/blocks/run.hpp"

namespace cagecore {

// Block b is the items from bounds[b] up to bounds[b + 1].
using Blocks = std::vector<Index>;

// Blocks for items that have no place in space, or already lie in spatial order.
inline Blocks even_blocks(std::size_t count, std::size_t length = Run::run_length) {
  Blocks bounds;
  for (std::size_t i = 0; i < count; i += length) bounds.push_back(static_cast<Index>(i));
  bounds.push_back(to_index(count));
  return bounds;
}

// A table is an Array, a Ragged, or a struct whose columns() ties several of those.
template <class Table>
auto columns_of(Table& table) -> decltype(table.columns()) {
  return table.columns();
}
template <class T>
auto columns_of(Array<T>& column) {
  return std::tie(column);
}
template <class T>
auto columns_of(Ragged<T>& column) {
  return std::tie(column);
}

namespace detail {

// Where a block's share of a column starts.
struct Place {
  std::size_t row, value;
};

// As a column grows, its fresh pages are claimed one for each thread at a time, so that the kernel
// clears them in parallel.
template <class T>
void grow(Run& run, Array<T>& column, std::size_t by) {
  const std::size_t step = huge_page * std::min(run.threads(), 8);
  auto rounded_up = [&] { return (column.size() * sizeof(T) + step - 1) / step * step; };
  const std::size_t begin = rounded_up();
  column.resize(column.size() + by);
  const std::size_t end = std::min(rounded_up(), column.capacity() * sizeof(T));
  if (end <= begin + huge_page) return;
  run.for_each((end - begin) / huge_page, [&](std::size_t page, int) {
    reinterpret_cast<volatile char*>(column.data())[begin + page * huge_page] = 0;
  });
}

template <class T>
Place make_room(Run& run, Array<T>& whole, const Array<T>& part) {
  grow(run, whole, part.size());
  return {0, whole.size() - part.size()};
}
template <class T>
Place make_room(Run& run, Ragged<T>& whole, const Ragged<T>& part) {
  const Place place{whole.size(), make_room(run, whole.values, part.values).value};
  to_index(whole.values.size());
  grow(run, whole.offsets, part.size());
  return place;
}

template <class T>
void move_into(Array<T>& whole, Array<T>& part, Place place) {
  std::copy(part.begin(), part.end(), whole.begin() + place.value);
  part.clear();
}
template <class T>
void move_into(Ragged<T>& whole, Ragged<T>& part, Place place) {
  for (std::size_t i = 1; i <= part.size(); ++i) {
    whole.offsets[place.row + i] = static_cast<Index>(place.value + part.offsets[i]);
  }
  move_into(whole.values, part.values, place);
  part.clear();
}

// Threads write to neighbouring parts, which must not share a cache line.
template <class Table>
struct alignas(128) Part {
  Table table;
};

template <class Table, std::size_t... Column>
void join(Run& run, Table& whole, std::vector<Part<Table>>& parts, std::size_t count,
          std::index_sequence<Column...>) {
  auto to = columns_of(whole);
  std::vector<std::array<Place, sizeof...(Column)>> places;
  for (std::size_t i = 0; i < count; ++i) {
    auto from = columns_of(parts[i].table);
    places.push_back({make_room(run, std::get<Column>(to), std::get<Column>(from))...});
  }
  run.for_each(count, [&](std::size_t i, int) {
    auto from = columns_of(parts[i].table);
    (move_into(std::get<Column>(to), std::get<Column>(from), places[i][Column]), ...);
  });
}

}  // namespace detail

// Calls worker(begin, end, table) for short runs of items that make up the blocks; the worker
// appends what those items own. `make_worker` is called once a thread, so a worker is the place for
// scratch memory.
template <class Table, class MakeWorker>
void collect_runs(Run& run, const Blocks& blocks, Table& whole, MakeWorker make_worker) {
  using Worker = decltype(make_worker());
  struct alignas(128) Slot {
    Worker worker;
  };
  std::vector<std::unique_ptr<Slot>> slots(run.threads());
  auto search = [&](std::size_t block, int thread, Table& table) {
    if (!slots[thread]) slots[thread].reset(new Slot{make_worker()});
    Worker& worker = slots[thread]->worker;
    for (Index begin = blocks[block], end; begin < blocks[block + 1]; begin = end) {
      end = begin + std::min<Index>(256, blocks[block + 1] - begin);
      run.poll();
      worker(begin, end, table);
    }
  };

  const std::size_t n_blocks = blocks.size() - 1;
  if (run.threads() == 1) {
    for (std::size_t block = 0; block < n_blocks; ++block) search(block, 0, whole);
    return;
  }
  // Blocks go in waves, so that only one wave's findings are ever held twice.
  const std::size_t wave = std::min<std::size_t>(n_blocks, 48 * run.threads());
  std::vector<detail::Part<Table>> parts(wave);
  for (std::size_t first = 0; first < n_blocks; first += wave) {
    const std::size_t count = std::min(wave, n_blocks - first);
    run.for_each(count,
                 [&](std::size_t i, int thread) { search(first + i, thread, parts[i].table); });
    detail::join(run, whole, parts, count,
                 std::make_index_sequence<std::tuple_size_v<decltype(columns_of(whole))>>());
  }
}

// The same, calling worker(item, table).
template <class Table, class MakeWorker>
void collect(Run& run, const Blocks& blocks, Table& whole, MakeWorker make_worker) {
  collect_runs(run, blocks, whole, [&] {
    return [worker = make_worker()](Index begin, Index end, Table& table) mutable {
      for (Index item = begin; item < end; ++item) worker(item, table);
    };
  });
}

// The same, for a worker that needs no scratch memory.
template <class Table, class Worker>
void collect_each(Run& run, const Blocks& blocks, Table& whole, Worker worker) {
  collect(run, blocks, whole, [&] { return worker; });
}

}  // namespace cagecore
