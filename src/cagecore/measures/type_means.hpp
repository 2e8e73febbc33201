// The means of columns over the cages of each type.
#pragma once

#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/record.hpp"

namespace cagecore {

// Columns whose means go to one object of a record, under their type and then their name.
struct TypeMeans {
  std::vector<std::string> path, keys;
};

// A cage's value of a guests' column is the mean over the guests inside it, and of a waters' column
// the mean over its waters. Unless `chosen` is empty, it flags the cages that count.
void record_type_means(Run& run, CageTable& table, const TypeMeans& means,
                       Span<std::uint8_t> chosen, Record::Order order, Record& record);

// For the cages in the table's zone, in a record of their own.
inline void record_table_means(Run& run, CageTable& table, const TypeMeans& means, Record& record) {
  record_type_means(run, table, means, table.within(Owner::cage), Record::Order::by_name, record);
}

}  // namespace cagecore
