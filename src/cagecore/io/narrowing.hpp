// How few bytes the whole numbers of an array need, for storing it.
#pragma once

#include <string_view>

#include "cagecore/base/array.hpp"

namespace cagecore {

// Whole numbers at the same place in each row. All are in bytes.
struct WholeField {
  std::size_t offset, length;
  std::size_t size;  // of each number: 2, 4 or 8
  bool is_signed;
};

// For each field, the bytes that its most negative number needs, or 0 if it has none; and then
// those of its highest, as unsigned.
Array<std::uint8_t> bytes_needed(std::string_view rows, std::size_t row_size,
                                 Span<WholeField> fields);

}  // namespace cagecore
