// Numbers in text, read to the nearest double whatever the locale. A comma may stand for the point.
#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace cagecore {

inline bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }
inline bool is_point(char c) { return c == '.' || c == ','; }
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

inline const char* skip_blanks(const char* at, const char* end) {
  while (at != end && is_blank(*at)) ++at;
  return at;
}

// Returns the next blank-separated word, empty if there is none, and moves `at` past it.
inline std::string_view next_word(const char*& at, const char* end) {
  const char* first = at = skip_blanks(at, end);
  while (at != end && !is_blank(*at)) ++at;
  return {first, static_cast<std::size_t>(at - first)};
}

// The powers that a double holds exactly.
constexpr int max_exact_power = 22;
constexpr double powers_of_ten[max_exact_power + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// As scan_number, for exponents and for more digits than a double holds.
const char* scan_long_number(const char* at, const char* end, int power, double& value);

// Reads the number that starts at `at`, times ten to the `power`, which is from 0 to 3. Returns
// where it ends, or null if there is no finite number.
inline const char* scan_number(const char* at, const char* end, int power, double& value) {
  const char* const first = at;
  const bool negative = at != end && *at == '-';
  at += negative;
  std::uint64_t digits = 0;
  const char* const whole = at;
  for (; at != end && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
  std::ptrdiff_t n_digits = at - whole, decimals = 0;
  if (at != end && is_point(*at)) {
    const char* const fraction = ++at;
    for (; at != end && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
    n_digits += decimals = at - fraction;
  }
  if (n_digits == 0 || n_digits > 15 || (at != end && *at >= 'A')) {
    return scan_long_number(first, end, power, value);
  }
  const auto size = static_cast<double>(static_cast<std::int64_t>(digits));
  value = decimals >= power ? size / powers_of_ten[decimals - power]
                            : size * powers_of_ten[power - decimals];
  if (negative) value = -value;
  return at;
}

// Reads a field that holds one number and nothing else but blanks.
inline bool read_number(std::string_view field, int power, double& value) {
  const char* end = field.data() + field.size();
  const char* at = scan_number(skip_blanks(field.data(), end), end, power, value);
  return at && skip_blanks(at, end) == end;
}

inline bool read_whole_number(std::string_view word, std::int64_t& value) {
  if (word.empty() || word.size() > 18) return false;
  value = 0;
  for (const char c : word) {
    if (!is_digit(c)) return false;
    value = 10 * value + (c - '0');
  }
  return true;
}

// Reads eight characters as printed by "%8.3f", all at once in a 64-bit word. False for any other
// spelling, which read_number may still accept.
inline bool read_8_3(const char* field, int power, double& value) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
  return false;
#endif
  constexpr std::uint64_t ones = 0x0101010101010101;
  std::uint64_t word;
  std::memcpy(&word, field, 8);
  // With the point taken out, the seven characters move up behind a blank.
  const std::uint64_t text = (word & 0xffffff0000000000) | (word & 0xffffffff) << 8 | ' ';
  // Of blank, minus and the digits, only digits have bit 4 set. They must run on to the end.
  const std::uint64_t numerals = (text >> 4 & ones) * 0xff;
  const std::uint64_t padding = ~numerals;
  std::uint64_t digits = (text ^ ones * '0') & numerals;
  const std::uint64_t not_blank = (text ^ ones * ' ') & padding;
  const std::uint64_t minus = ((padding + 1) >> 8) * ('-' ^ ' ');
  const bool valid = (field[4] == '.') & ((padding & (padding + 1)) == 0) & (padding >> 40 == 0) &
                     ((((digits + ones * 6) | digits) & ones * 0xf0) == 0) &
                     ((not_blank == 0) | (not_blank == minus));
  digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
  const auto whole = static_cast<std::int32_t>(digits * 10000 + (digits >> 32));
  value = whole / powers_of_ten[3 - power] * (not_blank == 0 ? 1 : -1);
  return valid;
}

}  // namespace cagecore
