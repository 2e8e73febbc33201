// A measure's table with one row per frame. Its columns are known only once every chunk of records
// has been seen, so it first learns them all, and then gives rows.
#pragma once

#include <map>

#include "cagecore/base/callback.hpp"
#include "cagecore/tables/record_index.hpp"

namespace cagecore {

class FrameTable {
 public:
  // All names are JSON Pointers. It has the numbers under each of `tops`, in that order. For an
  // object that is null, the member that `null_objects` names is 0.
  FrameTable(std::vector<std::string> tops, std::map<std::string, std::string> null_objects);

  void learn(const RecordIndex& records);
  // The records with only this table's numbers.
  RecordColumns pick(const RecordIndex& records) const;
  // Ends the learning. Columns go by `tops` and then as they were met, but types commonest first.
  void settle();

  // The rest is for a settled table, and any number of threads.
  std::vector<std::string> pointers() const;
  Array<std::uint8_t> are_real() const;
  // Row by row. A count that a frame lacks is 0, unless its column is flagged as `unknown`.
  Array<double> fill(const RecordIndex& records, Span<std::uint8_t> unknown) const;
  // The same as lines of CSV.
  Array<char> format(const RecordIndex& records, Span<std::uint8_t> unknown) const;

 private:
  // Calls visit(cells) for up to `most_rows` rows at a time, as `fill` has them.
  void for_each_slab(const RecordIndex& records, Span<std::uint8_t> unknown, std::size_t most_rows,
                     Callback<void(Array<double>&)> visit) const;
  struct TableColumn {
    std::string pointer;
    std::size_t top;
    double absent, total = 0;
    bool is_real = false;
  };

  // The place among `tops_` of a column of the records, or their number if it is not this table's.
  std::size_t top_of(const RecordIndex& records, Index source) const;
  std::string_view own_pointer(std::string_view pointer) const;
  Index add(std::string_view pointer, std::size_t top, bool is_count);

  std::vector<std::string> tops_;
  std::map<std::string, std::string> null_objects_;
  std::vector<TableColumn> columns_;
  std::unordered_map<std::string, Index> numbers_;
};

}  // namespace cagecore
