// Numbers as printf spells them in the C locale, only faster.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>

namespace cagecore {

inline std::string with_point(std::string number) {
  std::replace(number.begin(), number.end(), ',', '.');
  return number;
}

// "%g"
inline std::string format_g(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%g", value);
  return with_point(text);
}

// "%5d"
inline void append_5d(std::string& text, std::size_t value) {
  if (value > 99999) {
    text += std::to_string(value);
    return;
  }
  char field[5] = {' ', ' ', ' ', ' ', '0'};
  for (int i = 4; value > 0; value /= 10) field[i--] = static_cast<char>('0' + value % 10);
  text.append(field, 5);
}

// "%8.3f"
inline void append_8_3(std::string& text, double value) {
  const double thousandths = std::abs(value) * 1000;
  unsigned digits = thousandths < 999'000 ? static_cast<unsigned>(thousandths + 0.5) : 0;
  // Near a tie, only the exact binary value can decide.
  if (!(std::abs(thousandths - digits) < 0.499)) {
    char wide[400];
    std::snprintf(wide, sizeof wide, "%8.3f", value);
    text += with_point(wide);
    return;
  }
  char field[8] = {' ', ' ', ' ', ' ', '.'};
  int i = 7;
  for (; i > 2 || (i > 0 && digits > 0); --i) {
    if (i == 4) continue;
    field[i] = static_cast<char>('0' + digits % 10);
    digits /= 10;
  }
  if (std::signbit(value)) field[i] = '-';
  text.append(field, 8);
}

}  // namespace cagecore
