// Numbers as printf spells them in the C locale, only faster.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <string>

namespace cagecore {

// "%g"
inline std::string format_g(double value) {
  char text[32];
  std::replace(text, text + std::snprintf(text, sizeof text, "%g", value), ',', '.');
  return text;
}

// The last three digits of each number, with blanks for zeros in front, and with zeros.
struct DigitTriples {
  char blank_led[1000][4]{}, zero_led[1000][4]{};

  constexpr DigitTriples() {
    for (int value = 0; value < 1000; ++value) {
      for (int i = 2, left = value; i >= 0; --i, left /= 10) {
        zero_led[value][i] = static_cast<char>('0' + left % 10);
        blank_led[value][i] = left > 0 || i == 2 ? zero_led[value][i] : ' ';
      }
    }
  }
};
inline constexpr DigitTriples digit_triples;

// The most that one of these can write. Each returns where it has stopped.
constexpr std::size_t longest_field = 320;

// "%5d"
inline char* write_5d(char* out, std::size_t value) {
  if (value > 99999) return out + std::snprintf(out, longest_field, "%zu", value);
  std::memcpy(out, value < 1000 ? "  " : digit_triples.blank_led[value / 1000] + 1, 2);
  // Not an index into a choice of arrays, which GCC 12 miscompiles under UBSan.
  const std::size_t low = value % 1000;
  std::memcpy(out + 2, value < 1000 ? digit_triples.blank_led[low] : digit_triples.zero_led[low],
              3);
  return out + 5;
}

// "%8.3f"
inline char* write_8_3(char* out, double value) {
  const double thousandths = std::abs(value) * 1000;
  const int digits = thousandths < 999'000 ? static_cast<int>(thousandths + 0.5) : 0;
  // Near a tie, only the exact binary value can decide.
  if (!(std::abs(thousandths - digits) < 0.499)) {
    char* const end = out + std::snprintf(out, longest_field, "%8.3f", value);
    std::replace(out, end, ',', '.');
    return end;
  }
  const int whole = digits / 1000;
  out[0] = ' ';
  std::memcpy(out + 1, digit_triples.blank_led[whole], 3);
  if (std::signbit(value)) out[(whole < 10) + (whole < 100)] = '-';
  out[4] = '.';
  std::memcpy(out + 5, digit_triples.zero_led[digits % 1000], 3);
  return out + 8;
}

}  // namespace cagecore
