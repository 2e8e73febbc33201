// Loops that are compiled for the best vector instructions, and shared among threads.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/base/simd.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// Calls body(begin, end) for runs of items that make up the first `count`.
template <class Body>
void for_each_run(Run& run, std::size_t count, Body body) {
  run.for_each(Run::n_runs(count), [&](std::size_t part, int) {
    const auto end = Index(std::min(count, (part + 1) * Run::run_length));
    with_best_simd([&] { body(Index(part * Run::run_length), end); });
  });
}

// A few consecutive items, one for each lane. Past the last item, the lanes repeat it.
struct Tile {
  Index first, last;

  Index operator[](int lane) const { return std::min(first + lane, last); }
};

template <int size, class Body>
void for_each_tile(Run& run, std::size_t count, Body body) {
  for_each_run(run, count, [&](Index begin, Index end) {
    for (Index first = begin; first < end; first += size) body(Tile{first, end - 1});
  });
}

}  // namespace cagecore
