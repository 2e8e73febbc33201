#include "cagecore/tables/frame_table.hpp"

#include <algorithm>

#include "cagecore/io/rows.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {

FrameTable::FrameTable(std::vector<std::string> tops,
                       std::map<std::string, std::string> null_objects)
    : tops_(std::move(tops)), null_objects_(std::move(null_objects)) {
  tops_.insert(tops_.begin(), {"/frame", "/time", "/step"});
  add("/frame", 0, true);
  add("/time", 1, false);
}

std::size_t FrameTable::top_of(const RecordColumns& records, std::size_t source) const {
  if (records.kinds[source] > ValueKind::real) return tops_.size();
  const std::string_view pointer = records.pointers[source];
  auto is_top = [&](const std::string& top) {
    return (pointer.size() > top.size() ? pointer[top.size()] == '/'
                                        : pointer.size() == top.size()) &&
           pointer[1] == top[1] && pointer.substr(0, top.size()) == top;
  };
  return std::find_if(tops_.begin(), tops_.end(), is_top) - tops_.begin();
}

std::string_view FrameTable::own_pointer(std::string_view pointer) const {
  for (const auto& [object, member] : null_objects_) {
    if (pointer == object) return member;
  }
  return pointer;
}

Index FrameTable::add(std::string_view pointer, std::size_t top, bool is_count) {
  const auto [entry, is_new] = numbers_.try_emplace(key_ = pointer, to_index(columns_.size()));
  if (is_new) columns_.push_back({entry->first, top, is_count && pointer != "/step" ? 0 : NAN});
  return entry->second;
}

Array<double> column_totals(const RecordColumns& records) {
  Array<double> totals(records.pointers.size(), NAN);
  for (std::size_t cell = 0; cell < records.values.size(); ++cell) {
    double& total = totals[records.columns.values[cell]];
    if (const double value = records.values[cell]; !std::isnan(value)) {
      total = std::isnan(total) ? value : total + value;
    }
  }
  return totals;
}

void FrameTable::learn(const RecordColumns& records, Span<double> totals) {
  for (std::size_t source = 0; source < totals.size(); ++source) {
    const std::size_t top = top_of(records, source);
    if (top == tops_.size()) continue;
    const std::string_view given = records.pointers[source], own = own_pointer(given);
    const Index number = add(own, top, records.kinds[source] == ValueKind::count || own != given);
    if (std::isnan(totals[source])) continue;
    columns_[number].total += totals[source];
    columns_[number].is_real |= records.kinds[source] == ValueKind::real;
  }
}

RecordColumns FrameTable::pick(const RecordColumns& records) const {
  RecordColumns own;
  Array<Index> number_of(records.pointers.size(), no_index);
  for (std::size_t source = 0; source < number_of.size(); ++source) {
    if (top_of(records, source) == tops_.size()) continue;
    number_of[source] = to_index(own.pointers.size());
    own.pointers.push_back(records.pointers[source]);
    own.kinds.push_back(records.kinds[source]);
  }
  const double* value = records.values.data();
  for (std::size_t row = 0; row < records.columns.size(); ++row, own.columns.end_row()) {
    for (const Index source : records.columns[row]) {
      if (number_of[source] != no_index) {
        own.columns.values.push_back(number_of[source]);
        own.values.push_back(*value);
      }
      ++value;
    }
  }
  return own;
}

void FrameTable::settle() {
  sort_stably(columns_, [&](const auto& a, const auto& b) {
    if (a.top != b.top || tops_[a.top] != "/counts") return a.top < b.top;
    return a.total != b.total ? a.total > b.total : a.pointer < b.pointer;
  });
  for (Index number = 0; number < columns_.size(); ++number) {
    numbers_[columns_[number].pointer] = number;
  }
}

std::vector<std::string> FrameTable::pointers() const {
  std::vector<std::string> all;
  for (const TableColumn& column : columns_) all.push_back(column.pointer);
  return all;
}

Array<std::uint8_t> FrameTable::are_real() const {
  Array<std::uint8_t> flags;
  for (const TableColumn& column : columns_) flags.push_back(column.is_real);
  return flags;
}

void FrameTable::for_each_slab(const RecordColumns& records, Span<std::uint8_t> unknown,
                               std::size_t most_rows, Callback<void(Array<double>&)> visit) const {
  const RecordColumns own = pick(records);
  Array<Index> number_of;
  Array<std::uint8_t> is_null_object;
  std::string key;
  for (std::size_t source = 0; source < own.pointers.size(); ++source) {
    const std::string_view pointer = own.pointers[source];
    const auto found = numbers_.find(key = own_pointer(pointer));
    if (found == numbers_.end()) throw Error("the results changed while they were read");
    number_of.push_back(found->second);
    is_null_object.push_back(found->first != pointer);
  }
  Array<double> blank, rows;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    blank.push_back(i < unknown.size() && unknown[i] ? NAN : columns_[i].absent);
  }
  rows.reserve(std::min(own.columns.size(), most_rows) * blank.size());
  const double* value = own.values.data();
  for (std::size_t row = 0; row < own.columns.size(); ++row) {
    rows.append(blank);
    double* const cells = rows.end() - blank.size();
    for (const Index source : own.columns[row]) {
      cells[number_of[source]] = is_null_object[source] ? 0 : *value;
      ++value;
    }
    if ((row + 1) % most_rows != 0 && row + 1 < own.columns.size()) continue;
    visit(rows);
    rows.clear();
  }
}

Array<double> FrameTable::fill(const RecordColumns& records, Span<std::uint8_t> unknown) const {
  Array<double> all;
  for_each_slab(records, unknown, no_index, [&](Array<double>& rows) { all.swap(rows); });
  return all;
}

// A table by types can have thousands of columns, and a few rows of them stay in the cache.
Array<char> FrameTable::format(const RecordColumns& records, Span<std::uint8_t> unknown) const {
  const std::size_t width = columns_.size();
  std::vector<Field> fields;
  Array<char> text;
  for_each_slab(records, unknown, 1 + 50'000 / width, [&](Array<double>& rows) {
    fields.clear();
    for (std::size_t i = 0; i < width; ++i) {
      fields.push_back({i > 0 ? "," : "", columns_[i].is_real ? 'g' : 'i', 0, 10,
                        reinterpret_cast<const char*>(&rows[i]),
                        std::ptrdiff_t(width * sizeof(double)), sizeof(double)});
    }
    const Array<char> lines = format_rows(fields, "\n", rows.size() / width);
    const std::size_t size = text.size();
    text.resize(size + lines.size());
    std::copy(lines.begin(), lines.end(), text.begin() + size);
  });
  return text;
}

}  // namespace cagecore
