// Picks and numbers items on threads, with the result that one pass in order would give.
#pragma once

#include <numeric>
#include <unordered_map>

#include "cagecore/parallel/collect.hpp"

namespace cagecore {

// The items below `count` that pass, in ascending order. The test is called twice on each.
template <class Test>
Array<Index> indices_where(Run& run, std::size_t count, Test test) {
  const Blocks parts = even_blocks(count, 1 << 15);
  Array<Index> starts(parts.size(), 0);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    const Test passes = test;
    Index n_passed = 0;
    for (Index i = parts[part], end = parts[part + 1]; i < end; ++i) n_passed += passes(i);
    starts[part + 1] = n_passed;
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Array<Index> passed(starts.back());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    const Test passes = test;
    Index *next = passed.data() + starts[part], *const end = passed.data() + starts[part + 1];
    for (Index i = parts[part]; next != end; ++i) {
      *next = i;
      next += passes(i);
    }
  });
  return passed;
}

// Values, numbered as they first appear.
struct Distinct {
  Array<Index> number_of;  // each item
  Array<Index> firsts;     // for each number, the first item that has it
};

// For items with few different values. Each run of them is numbered alone, and then all agree.
template <class Hash, class ValueOf>
Distinct number_distinct(Run& run, std::size_t count, ValueOf value_of) {
  using Known = std::unordered_map<decltype(value_of(Index{})), Index, Hash>;
  auto number = [&](Index item, Known& known, Array<Index>& firsts) {
    const auto [entry, is_new] = known.try_emplace(value_of(item), Index(firsts.size()));
    if (is_new) firsts.push_back(item);
    return entry->second;
  };
  Distinct distinct{Array<Index>(count), {}};
  const Blocks parts = even_blocks(count);
  std::vector<Array<Index>> firsts(parts.size() - 1);
  run.for_each(firsts.size(), [&](std::size_t part, int) {
    Known known(128);
    for (Index i = parts[part]; i < parts[part + 1]; ++i) {
      distinct.number_of[i] = number(i, known, firsts[part]);
    }
  });
  if (firsts.size() == 1) return {std::move(distinct.number_of), std::move(firsts[0])};
  Known known;
  for (Array<Index>& of_part : firsts) {
    for (Index& item : of_part) item = number(item, known, distinct.firsts);
  }
  run.loop(count, [&](std::size_t i) {
    distinct.number_of[i] = firsts[i / Run::run_length][distinct.number_of[i]];
  });
  return distinct;
}

}  // namespace cagecore
