// Runs a stage over blocks in parallel and joins what they find in block order, so that the result
// is the same for any number of threads.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <tuple>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// Block b is the items from bounds[b] up to bounds[b + 1].
using Blocks = Array<Index>;

// Blocks for items that have no place in space, or already lie in spatial order.
Blocks even_blocks(std::size_t count, std::size_t length = Run::run_length);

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

// A worker for each thread, null until the thread needs one.
struct Workers {
  Workers(Run& run, void (*destroy_one)(void*));
  Workers(const Workers&) = delete;
  ~Workers();

  Array<void*> slots;
  void (*destroy)(void*);
};

// Where a block's share of a column starts.
struct Place {
  std::size_t row, value;
};

template <class T>
Place make_room(Array<T>& whole, const Array<T>& part) {
  whole.resize(whole.size() + part.size());
  return {0, whole.size() - part.size()};
}
template <class T>
Place make_room(Ragged<T>& whole, const Ragged<T>& part) {
  const Place place{whole.size(), make_room(whole.values, part.values).value};
  to_index(whole.values.size());
  whole.offsets.resize(whole.offsets.size() + part.size());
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

}  // namespace detail

// Appends to a table what workers find in blocks.
//
// On threads, blocks go in waves, so that only one wave's findings are ever held twice. Each is
// found into a part of its own, which the next wave's task empties before it uses that part again.
template <class Table>
class Collector {
 public:
  explicit Collector(Table& whole) : whole_(whole) {}

  // Calls worker(begin, end, table) for short runs of items that make up the blocks; the worker
  // appends what those items own. `make_worker` is called once a thread, so a worker is the place
  // for scratch memory.
  template <class MakeWorker>
  void add(Run& run, const Blocks& blocks, MakeWorker make_worker) {
    using Worker = decltype(make_worker());
    // No two threads' workers may share a cache line. Aligning them would fragment glibc's heap.
    struct Slot {
      Worker worker;
      char gap[128] = {};
    };
    detail::Workers workers(run, [](void* slot) { delete static_cast<Slot*>(slot); });
    add_runs(run, blocks, [&](Index begin, Index end, int thread, Table& table) {
      void*& slot = workers.slots[thread];
      if (!slot) slot = new Slot{make_worker()};
      static_cast<Slot*>(slot)->worker(begin, end, table);
    });
  }

  // The table is whole only after this.
  void finish(Run& run) {
    if (n_waiting_ > 0) next_wave(run, 0, [](std::size_t, int, Table&) {});
  }

 private:
  static constexpr std::size_t n_columns =
      std::tuple_size_v<decltype(columns_of(std::declval<Table&>()))>;

  // Threads write to neighbouring parts, which must not share a cache line.
  struct alignas(128) Part {
    Table table;
    std::array<detail::Place, n_columns> places;
  };

  // This is compiled once for each kind of table, and not for each worker.
  CAGECORE_NOINLINE void add_runs(Run& run, const Blocks& blocks,
                                  Callback<void(Index, Index, int, Table&)> work) {
    auto search = [&](std::size_t block, int thread, Table& table) {
      for (Index begin = blocks[block], end; begin < blocks[block + 1]; begin = end) {
        end = begin + std::min<Index>(256, blocks[block + 1] - begin);
        run.poll();
        work(begin, end, thread, table);
      }
    };
    const std::size_t n_blocks = blocks.size() - 1, wave = 64 * run.threads();
    if (run.threads() == 1) {
      finish(run);
      for (std::size_t block = 0; block < n_blocks; ++block) search(block, 0, whole_);
      return;
    }
    for (std::size_t first = 0; first < n_blocks; first += wave) {
      next_wave(run, std::min(wave, n_blocks - first),
                [&](std::size_t i, int thread, Table& part) { search(first + i, thread, part); });
    }
  }

  // Calls visit(column of the whole, column of the part, its place).
  template <class Visit, std::size_t... Column>
  void for_each_column(Part& part, Visit visit, std::index_sequence<Column...>) {
    (visit(std::get<Column>(columns_of(whole_)), std::get<Column>(columns_of(part.table)),
           part.places[Column]),
     ...);
  }

  CAGECORE_NOINLINE void next_wave(Run& run, std::size_t count,
                                   Callback<void(std::size_t, int, Table&)> search) {
    constexpr std::make_index_sequence<n_columns> all;
    const std::size_t n_full = std::exchange(n_waiting_, count);
    if (parts_.size() < count) parts_.resize(count);
    auto make_room = [](auto& to, auto& from, detail::Place& place) {
      place = detail::make_room(to, from);
    };
    auto move = [](auto& to, auto& from, detail::Place place) {
      detail::move_into(to, from, place);
    };
    for (std::size_t i = 0; i < n_full; ++i) for_each_column(parts_[i], make_room, all);
    run.for_each(std::max(n_full, count), [&](std::size_t i, int thread) {
      if (i < n_full) for_each_column(parts_[i], move, all);
      if (i < count) search(i, thread, parts_[i].table);
    });
  }

  Table& whole_;
  std::vector<Part> parts_;
  std::size_t n_waiting_ = 0;
};

template <class Table, class MakeWorker>
void collect_runs(Run& run, const Blocks& blocks, Table& whole, MakeWorker make_worker) {
  Collector<Table> collector(whole);
  collector.add(run, blocks, make_worker);
  collector.finish(run);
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
