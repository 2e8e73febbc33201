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

std::size_t FrameTable::top_of(const RecordIndex& records, Index source) const {
  if (records.kind(source) > ValueKind::real) return tops_.size();
  const std::string_view pointer = records.pointer(source);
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
  const auto [entry, is_new] =
      numbers_.try_emplace(std::string(pointer), to_index(columns_.size()));
  if (is_new) columns_.push_back({entry->first, top, is_count && pointer != "/step" ? 0 : NAN});
  return entry->second;
}

void FrameTable::learn(const RecordIndex& records) {
  for (Index source = 0; source < records.n_columns(); ++source) {
    const std::size_t top = top_of(records, source);
    if (top == tops_.size()) continue;
    const std::string_view given = records.pointer(source), own = own_pointer(given);
    const Index number = add(own, top, records.kind(source) == ValueKind::count || own != given);
    const double total = records.total(source);
    if (std::isnan(total)) continue;
    columns_[number].total += total;
    columns_[number].is_real |= records.kind(source) == ValueKind::real;
  }
}

RecordColumns FrameTable::pick(const RecordIndex& records) const {
  RecordColumns own;
  Array<Index> number_of(records.n_columns(), no_index);
  for (Index source = 0; source < number_of.size(); ++source) {
    if (top_of(records, source) == tops_.size()) continue;
    number_of[source] = to_index(own.pointers.size());
    own.pointers.push_back(records.pointer(source));
    own.kinds.push_back(records.kind(source));
  }
  for (std::size_t row = 0; row < records.size(); ++row, own.columns.end_row()) {
    records.for_each_cell(row, [&](Index source, double value) {
      if (number_of[source] == no_index) return;
      own.columns.values.push_back(number_of[source]);
      own.values.push_back(value);
    });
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

void FrameTable::for_each_slab(const RecordIndex& records, Span<std::uint8_t> unknown,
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

Array<double> FrameTable::fill(const RecordIndex& records, Span<std::uint8_t> unknown) const {
  Array<double> all;
  for_each_slab(records, unknown, no_index, [&](Array<double>& rows) { all.swap(rows); });
  return all;
}

// A table by types can have thousands of columns, and a few rows of them stay in the cache.
Array<char> FrameTable::format(const RecordIndex& records, Span<std::uint8_t> unknown) const {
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
    text.append(format_rows(fields, "\n", rows.size() / width));
  });
  return text;
}

}  // namespace cagecore
