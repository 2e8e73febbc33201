#include "cagecore/io/narrowing.hpp"

#include "cagecore/base/bits.hpp"

namespace cagecore {
namespace {

template <class Unsigned>
void add_bytes_needed(std::string_view rows, std::size_t row_size, WholeField field,
                      Array<std::uint8_t>& needed) {
  Unsigned low = 0, high = 0;  // all the bits that are in use; `low` with its sign
  auto add = [&, sign = Unsigned(field.is_signed)](std::size_t first, std::size_t end,
                                                   std::size_t step) {
    for (std::size_t at = first; at < end; at += step) {
      Unsigned value;
      std::memcpy(&value, rows.data() + at, sizeof value);
      const Unsigned if_negative = 0 - (value >> (8 * sizeof value - 1) & sign);
      low |= ~(value * 2) & if_negative;
      high |= value & ~if_negative;
    }
  };
  if (field.length == row_size) {
    add(0, rows.size(), sizeof low);
  } else {
    for (std::size_t i = 0; i < field.length; i += sizeof low)
      add(field.offset + i, rows.size(), row_size);
  }
  needed.append(
      {std::uint8_t((bit_length(low) + 7) / 8), std::uint8_t((bit_length(high) + 7) / 8)});
}

}  // namespace

Array<std::uint8_t> bytes_needed(std::string_view rows, std::size_t row_size,
                                 Span<WholeField> fields) {
  Array<std::uint8_t> needed;
  for (const WholeField field : fields) {
    const auto add = field.size == 2   ? add_bytes_needed<std::uint16_t>
                     : field.size == 4 ? add_bytes_needed<std::uint32_t>
                                       : add_bytes_needed<std::uint64_t>;
    add(rows, row_size, field, needed);
  }
  return needed;
}

}  // namespace cagecore
