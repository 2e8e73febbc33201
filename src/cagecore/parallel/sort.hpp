// Sorts by whole numbers on threads, and short lists by anything.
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

// As std::stable_sort, which is much code for each comparison that it is compiled with.
void sort_stably(Index* first, Index* last, Callback<bool(Index, Index)> is_less);

template <class Items, class IsLess>
void sort_stably(Items& items, IsLess is_less) {
  Array<Index> order(items.size());
  for (Index i = 0; i < order.size(); ++i) order[i] = i;
  sort_stably(order.begin(), order.end(),
              [&](Index a, Index b) { return is_less(items[a], items[b]); });
  Items sorted;
  for (const Index i : order) sorted.push_back(std::move(items[i]));
  items.swap(sorted);
}

}  // namespace cagecore
