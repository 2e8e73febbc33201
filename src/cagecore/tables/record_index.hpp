// The values of some records, found by their columns.
#pragma once

#include <string_view>

#include "cagecore/base/array.hpp"

namespace cagecore {

// The arrays of RecordColumns as NumPy holds them. A cell is a place among the `values`.
struct RecordView {
  std::string_view pointers;  // each padded with zeros to the same `width`
  std::size_t width;
  Span<Index> offsets, columns;
  Span<double> values;
};

class RecordIndex {
 public:
  // The arrays must outlive it. Throws Damaged unless they fit together.
  explicit RecordIndex(RecordView records);

  std::string pointer(Index column) const;
  // The cells at a JSON Pointer, column by column.
  Array<std::int64_t> cells(std::string_view pointer) const;
  // The value at a JSON Pointer in each record.
  Array<double> values(std::string_view pointer, double absent) const;
  // The columns whose pointers begin so.
  Array<Index> columns_from(std::string_view head) const;
  double total(Index column) const;

 private:
  std::size_t slot_of(std::string_view padded) const;
  std::string_view padded(Index column) const;

  RecordView records_;
  Array<Index> first_, next_;  // a list of columns for each slot of a hash table
  Ragged<Index> cells_;        // by column
};

}  // namespace cagecore
