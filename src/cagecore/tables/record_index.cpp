#include "cagecore/tables/record_index.hpp"

#include "cagecore/base/bits.hpp"
#include "cagecore/base/strings.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {

RecordIndex::RecordIndex(RecordView records) : records_(records) {
  const Index n_columns = to_index(records.pointers.size() / records.width);
  const Span<Index> columns = records.columns, offsets = records.offsets;
  Index highest = 0;
  for (const Index column : columns) highest = std::max(highest, column);
  check_stored(columns.size() == records.values.size() &&
               (columns.empty() || highest < n_columns) && !offsets.empty() && offsets[0] == 0 &&
               offsets.back() == columns.size() && std::is_sorted(offsets.begin(), offsets.end()));
  first_.assign(std::size_t{1} << bit_length(n_columns), no_index);
  next_.resize(n_columns);
  for (Index column = n_columns; column-- > 0;) {
    next_[column] = std::exchange(first_[slot_of(padded(column))], column);
  }
  Run run;
  cells_ = group_by_row<Index>(run, n_columns, columns.size(),
                               [columns](Index cell, auto visit) { visit(columns[cell], cell); });
}

std::string_view RecordIndex::padded(Index column) const {
  return records_.pointers.substr(column * records_.width, records_.width);
}

std::size_t RecordIndex::slot_of(std::string_view padded) const {
  return hash_text(padded) & (first_.size() - 1);
}

std::string RecordIndex::pointer(Index column) const {
  return std::string(padded(column).substr(0, padded(column).find('\0')));
}

Array<std::int64_t> RecordIndex::cells(std::string_view pointer) const {
  std::string wanted(pointer);
  wanted.resize(std::max(records_.width, wanted.size()));
  Array<std::int64_t> found;
  for (Index column = first_[slot_of(wanted)]; column != no_index; column = next_[column]) {
    if (padded(column) == wanted) found.append(cells_[column]);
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
    if (padded(column).substr(0, head.size()) == head) found.push_back(column);
  }
  return found;
}

double RecordIndex::total(Index column) const {
  double sum = 0;
  for (const Index cell : cells_[column]) sum += records_.values[cell];
  return sum;
}

}  // namespace cagecore
