#include "cagecore/tables/record_index.hpp"

#include "cagecore/base/bits.hpp"
#include "cagecore/base/strings.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {

RecordIndex::RecordIndex(RecordView records) : records_(records) {
  for (std::size_t at = 0; at < records.pointers.size(); at += records.width) {
    const std::string_view padded = records.pointers.substr(at, records.width);
    pointers_.push_back(padded.substr(0, padded.find('\0')));
  }
  const Span<Index> columns = records.columns, offsets = records.offsets;
  Index highest = 0;
  for (const Index column : columns) highest = std::max(highest, column);
  check_stored(records.kinds.size() == to_index(pointers_.size()) &&
               columns.size() == records.values.size() &&
               (columns.empty() || highest < n_columns()) && !offsets.empty() && offsets[0] == 0 &&
               offsets.back() == columns.size() && std::is_sorted(offsets.begin(), offsets.end()));
  first_.assign(std::size_t{1} << bit_length(n_columns()), no_index);
  next_.resize(n_columns());
  for (Index column = n_columns(); column-- > 0;) {
    next_[column] = std::exchange(first_[slot_of(pointers_[column])], column);
  }
  Run run;
  cells_ = group_by_row<Index>(run, n_columns(), columns.size(),
                               [columns](Index cell, auto visit) { visit(columns[cell], cell); });
  for (Index column = 0; column < n_columns(); ++column) {
    double sum = 0;
    bool has_number = false;
    for (const Index cell : cells_[column]) {
      if (std::isnan(records.values[cell])) continue;
      sum += records.values[cell];
      has_number = true;
    }
    totals_.push_back(has_number ? sum : NAN);
  }
}

std::size_t RecordIndex::slot_of(std::string_view pointer) const {
  return hash_text(pointer) & (first_.size() - 1);
}

Array<std::int64_t> RecordIndex::cells(std::string_view pointer) const {
  Array<std::int64_t> found;
  for (Index column = first_[slot_of(pointer)]; column != no_index; column = next_[column]) {
    if (pointers_[column] == pointer) found.append(cells_[column]);
  }
  return found;
}

Array<double> RecordIndex::values(std::string_view pointer, double absent) const {
  const Span<Index> ends(records_.offsets.begin() + 1, records_.offsets.size() - 1);
  Array<double> found(ends.size(), absent);
  std::size_t row = 0;
  for (const std::int64_t cell : cells(pointer)) {
    if (cell < records_.offsets[row]) row = 0;  // at the start of another column
    while (ends[row] <= cell) ++row;
    found[row] = records_.values[cell];
  }
  return found;
}

Array<Index> RecordIndex::columns_from(std::string_view head) const {
  Array<Index> found;
  for (Index column = 0; column < cells_.size(); ++column) {
    if (pointers_[column].substr(0, head.size()) == head) found.push_back(column);
  }
  return found;
}

}  // namespace cagecore
