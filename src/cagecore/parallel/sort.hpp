// Sorts by whole numbers on threads.
#pragma once

#include <cstdint>

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

struct Order {
  Array<Index> items;         // by ascending key, and else as they came; empty if they came so
  Index repeated = no_index;  // an item with the lowest key that several have
};

Order order_by(Run& run, Span<std::int64_t> keys);

// The items by their keys, also if they came in order.
Array<Index> sorted_items(Run& run, Span<std::int64_t> keys);

// The items, in a row for each key that occurs.
Ragged<Index> group_by_key(Run& run, Span<std::int64_t> keys);

// Of consecutive pairs of numbers: each once, with its lower end first, ascending.
Array<Index> distinct_pairs(Run& run, Span<Index> ends);

}  // namespace cagecore
