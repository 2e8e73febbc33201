#include "cagecore/tables/json_line.hpp"

#include <algorithm>
#include <charconv>

namespace cagecore {
namespace {

bool needs_escapes(std::string_view pointers) {
  std::uint8_t found = 0;
  for (const std::uint8_t c : pointers) found |= (c < ' ') | (c >= '~') | (c == '"') | (c == '\\');
  return found;
}

// Leaves the objects of one pointer that the next is not in, and writes the keys of the next.
void go_to(std::string_view before, std::string_view next, std::string& line) {
  const auto differs = std::mismatch(before.begin(), before.end(), next.begin(), next.end()).first;
  std::size_t start = before.empty() ? 1 : before.rfind('/', differs - before.begin() - 1) + 1;
  for (std::size_t i = start; i < before.size(); ++i) {
    if (before[i] == '/') line += '}';
  }
  line += before.empty() ? "\"" : ", \"";
  for (std::size_t end; (end = next.find('/', start)) != next.npos; start = end + 1) {
    line.append(next, start, end - start) += "\": {\"";
  }
  line.append(next, start) += "\": ";
}

}  // namespace

std::string json_line(const RecordColumns& record, const std::vector<std::string>& left_out,
                      RealSpeller spell) {
  if (needs_escapes(record.pointers.joined())) return {};
  std::string line = "{";
  line.reserve(32 * record.values.size());
  std::string_view before;
  const Span<Index> columns = record.columns.values;
  for (std::size_t cell = 0; cell < columns.size(); ++cell) {
    const std::string_view pointer = record.pointers[columns[cell]];
    auto is_under = [&](const std::string& key) {
      return pointer[1] == key[0] && pointer.substr(1, pointer.find('/', 1) - 1) == key;
    };
    if (pointer.size() > 1 && std::any_of(left_out.begin(), left_out.end(), is_under)) continue;
    const ValueKind kind = record.kinds[columns[cell]];
    const double value = record.values[cell];
    if (std::abs(value) > 1e18) return {};
    if (cell > 0 && columns[cell] == columns[cell - 1]) {
      line.back() = ',', line += ' ';
    } else {
      go_to(std::exchange(before, pointer), pointer, line);
      if (kind == ValueKind::list) line += '[';
    }
    if (kind == ValueKind::object || kind == ValueKind::empty_list) {
      line += kind == ValueKind::object ? "{}" : "[]";
    } else if (std::isnan(value)) {
      line += "null";
    } else if (char digits[20]; kind == ValueKind::count) {
      line.append(digits,
                  std::to_chars(digits, std::end(digits), std::int64_t(value)).ptr - digits);
    } else {
      spell(value, line);
    }
    if (kind == ValueKind::list) line += ']';
  }
  return line.append(std::max<std::size_t>(std::count(before.begin(), before.end(), '/'), 1), '}');
}

}  // namespace cagecore
