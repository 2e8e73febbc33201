// How often each row of whole numbers occurs, and the sum of a time that goes with it.
#pragma once

#include "cagecore/base/digests.hpp"
#include "cagecore/base/key_table.hpp"

namespace cagecore {

class RowCounts {
 public:
  // `given` has `width` columns, one after another. `given_times` may be empty.
  void add(Span<std::int64_t> given, std::size_t width, Span<double> given_times);

  // For the different rows, in the order in which they came.
  Array<std::int64_t> rows, counts;
  Array<double> times;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("rows", rows);
    visit("counts", counts);
    visit("times", times);
  }

 private:
  KeyTable hashes_;  // a row is known by 64 bits
};

}  // namespace cagecore
