// Numbers that threads share. Each use here gives the same result in any order.
#pragma once

#include <atomic>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

using SharedIndices = Array<std::atomic<Index>>;

inline SharedIndices shared_indices(Run& run, std::size_t count, Index value) {
  SharedIndices values(count);
  run.loop(count, [&](std::size_t i) { values[i].store(value, std::memory_order_relaxed); });
  return values;
}

inline void lower_to(std::atomic<Index>& least, Index value) {
  for (Index seen = least; value < seen && !least.compare_exchange_weak(seen, value);) {
  }
}

}  // namespace cagecore
