// The 64-bit mantissa of the x87, in which GRADE sums. Other processors and compilers have a
// long double of another length, so this holds the value as the sum of two doubles.
#pragma once

#include <cmath>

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
    int exponent = 0;
    const bool is_power = std::abs(std::frexp(sum.high_, &exponent)) == 0.5;
    exponent -= is_power && (sum.low_ < 0) != (sum.high_ < 0);  // just under a power of two
    sum.low_ = std::ldexp(std::nearbyint(std::ldexp(sum.low_, 64 - exponent)), exponent - 64);
    return sum;
  }

  double high_ = 0, low_ = 0;
};

}  // namespace cagecore::grade
