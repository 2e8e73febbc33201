// Some records where NumPy holds them, with their values found by column.
#pragma once

#include <string_view>

#include "cagecore/measures/record.hpp"

namespace cagecore {

// The arrays of RecordColumns. A cell is a place among the `values`.
struct RecordView {
  std::string_view pointers;  // each padded with zeros to the same `width`
  std::size_t width;
  Span<std::uint8_t> kinds;
  Span<Index> offsets, columns;
  Span<double> values;
};

class RecordIndex {
 public:
  // The arrays must outlive it. Throws Damaged unless they fit together.
  explicit RecordIndex(RecordView records);

  std::size_t size() const { return records_.offsets.size() - 1; }
  Index n_columns() const { return Index(pointers_.size()); }
  std::string_view pointer(Index column) const { return pointers_[column]; }
  ValueKind kind(Index column) const { return ValueKind(records_.kinds[column]); }
  // The sum of a column's numbers, or NaN if it has none.
  double total(Index column) const { return totals_[column]; }

  // Calls visit(column, value) for each cell of a record.
  template <class Visit>
  void for_each_cell(std::size_t row, Visit visit) const {
    for (Index cell = records_.offsets[row]; cell < records_.offsets[row + 1]; ++cell) {
      visit(records_.columns[cell], records_.values[cell]);
    }
  }
  // The cells at a JSON Pointer, column by column.
  Array<std::int64_t> cells(std::string_view pointer) const;
  // The value at a JSON Pointer in each record.
  Array<double> values(std::string_view pointer, double absent) const;
  // The columns whose pointers begin so.
  Array<Index> columns_from(std::string_view head) const;

 private:
  std::size_t slot_of(std::string_view pointer) const;

  RecordView records_;
  Array<std::string_view> pointers_;
  Array<double> totals_;
  Array<Index> first_, next_;  // a list of columns for each slot of a hash table
  Ragged<Index> cells_;        // by column
};

}  // namespace cagecore
