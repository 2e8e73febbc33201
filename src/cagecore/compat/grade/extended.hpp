// The 64-bit mantissa of the x87, in which GRADE sums. Other processors and compilers have a
// long double of another length, so this holds the value as the sum of two doubles.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

namespace cagecore::grade {

class Extended {
 public:
  void operator+=(double term) {
    const Extended sum = exact_sum(high_, term);
    *this = rounded(sum.high_, sum.low_ + low_);
  }
  // By a small whole number.
  Extended operator/(double divisor) const {
    const double quotient = high_ / divisor;
    return rounded(quotient, (std::fma(-quotient, divisor, high_) + low_) / divisor);
  }
  explicit operator double() const { return high_ + low_; }

 private:
  // Knuth's two-sum.
  static Extended exact_sum(double a, double b) {
    Extended sum;
    sum.high_ = a + b;
    const double part = sum.high_ - a;
    sum.low_ = std::isfinite(sum.high_) ? (a - (sum.high_ - part)) + (b - part) : 0;
    return sum;
  }
  static Extended rounded(double a, double b) {
    Extended sum = exact_sum(a, std::isfinite(a) ? b : 0);
    if (!std::isfinite(sum.high_)) return sum;
    std::uint64_t bits;
    std::memcpy(&bits, &sum.high_, sizeof bits);
    bits &= std::uint64_t{0x7ff} << 52;
    double power;  // of two, which is the leading bit's worth
    std::memcpy(&power, &bits, sizeof power);
    if (power == std::abs(sum.high_) && (sum.low_ < 0) != (sum.high_ < 0)) power /= 2;
    const double magic = 0x1.8p-11 * power;  // its last bit is worth as much as the x87's
    sum.low_ = (sum.low_ + magic) - magic;
    return sum;
  }

  double high_ = 0, low_ = 0;
};

}  // namespace cagecore::grade
