#include "cagecore/io/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace cagecore {

// The number is spelled again as digits and an exponent, with no point for a locale to misread.
const char* scan_long_number(const char* at, const char* end, int power, double& value) {
  constexpr int max_digits = 60;
  char text[max_digits + 32] = {'0'};
  char* out = text + 1;
  const bool negative = at != end && *at == '-';
  at += negative || (at != end && *at == '+');

  std::int64_t exponent = power;
  bool any = false, in_fraction = false;
  for (; at != end && (is_digit(*at) || (is_point(*at) && !in_fraction)); ++at) {
    if (is_point(*at)) {
      in_fraction = true;
      continue;
    }
    any = true;
    exponent -= in_fraction;
    if (out == text + max_digits) {
      ++exponent;
    } else if (*at != '0' || out != text + 1) {
      *out++ = *at;
    }
  }
  if (!any) return nullptr;

  if (at != end && (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D')) {
    const char* digit = at + 1;
    const bool down = digit != end && *digit == '-';
    digit += down || (digit != end && *digit == '+');
    std::int64_t stated = 0;
    for (; digit != end && is_digit(*digit); at = ++digit) {
      stated = std::min<std::int64_t>(10 * stated + (*digit - '0'), 100'000);
    }
    exponent += down ? -stated : stated;
  }
  *out++ = 'e';
  out = std::to_chars(out, text + sizeof text - 1, exponent).ptr;
#ifdef __cpp_lib_to_chars
  if (std::from_chars(text, out, value).ec != std::errc()) value = std::strtod(text, nullptr);
#else
  value = std::strtod(text, nullptr);
#endif
  if (negative) value = -value;
  return std::isfinite(value) ? at : nullptr;
}

}  // namespace cagecore
