// Tables as text, a line a row.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore {

// One conversion of a printf template, and the column that it is applied to.
struct Field {
  std::string before;  // the text since the field before
  // 'd' for int64, 's' for bytes padded with zeros, 'f' and 'g' for doubles, and 'i' for doubles
  // that are whole. The last two leave NaN blank.
  char kind;
  int width;  // negative to align left, as printf has it
  int precision;
  const char* values;
  std::ptrdiff_t stride;
  std::size_t item_size;
};

// `ending` follows the last field of each row.
Array<char> format_rows(const std::vector<Field>& fields, std::string_view ending,
                        std::size_t n_rows);

}  // namespace cagecore
