// Real spherical harmonics of one degree, unrolled at compile time.
#pragma once

#include <array>
#include <utility>

#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// A sum of the harmonics of degree L over some directions, less their constant factors. The
// harmonic of order m is the m-th derivative of Legendre's polynomial in z, times (x + iy)^m.
template <int L>
class Harmonics {
 public:
  // `u` is a unit vector.
  void add(Vec3 u) { add_orders(u, std::make_integer_sequence<int, L>()); }

  void operator+=(const Harmonics& other) {
    for (int i = 0; i < size; ++i) terms_[i] += other.terms_[i];
  }
  void operator*=(double factor) {
    for (double& term : terms_) term *= factor;
  }

  // 4π/(2L + 1) times the sum over m of Y_Lm of one and the conjugate of the other's. For two
  // single directions, that is Legendre's polynomial of their cosine.
  double dot(const Harmonics& other) const {
    double real = terms_[0] * other.terms_[0], imaginary = 0;
    for (int m = 1; m <= L; ++m) {
      real += table.weights[m] * (terms_[2 * m - 1] * other.terms_[2 * m - 1]);
      imaginary += table.weights[m] * (terms_[2 * m] * other.terms_[2 * m]);
    }
    return real + imaginary;
  }

 private:
  static constexpr int size = 2 * L + 1;

  struct Table {
    double coefficients[L + 1][L + 1]{};  // of each derivative, by the power of z
    double weights[L + 1]{};              // 2 (L - m)! / (L + m)!
  };
  static constexpr Table table = [] {
    Table made;
    double* const legendre = made.coefficients[0];
    legendre[L] = 1;
    for (int k = 1; k <= L; ++k) legendre[L] = legendre[L] * (2 * k - 1) / k;
    for (int k = L; k >= 2; k -= 2) {
      legendre[k - 2] = -legendre[k] * k * (k - 1) / ((L - k + 2) * (L + k - 1));
    }
    made.weights[0] = 2;
    for (int m = 1; m <= L; ++m) {
      for (int k = 0; k < L; ++k)
        made.coefficients[m][k] = (k + 1) * made.coefficients[m - 1][k + 1];
      made.weights[m] = made.weights[m - 1] / ((L + m) * (L - m + 1));
    }
    return made;
  }();

  // It has only every other power of z.
  template <int M>
  static double derivative(double z) {
    double value = table.coefficients[M][L - M];
    for (int k = L - M - 2; k >= 0; k -= 2) value = value * (z * z) + table.coefficients[M][k];
    return (L - M) % 2 ? value * z : value;
  }

  template <int... Lower>
  void add_orders(Vec3 u, std::integer_sequence<int, Lower...>) {
    terms_[0] += derivative<0>(u.z);
    double real = u.x, imaginary = u.y;  // of (x + iy)^m
    auto add_order = [&](int m, double factor) {
      terms_[2 * m - 1] += factor * real;
      terms_[2 * m] += factor * imaginary;
      imaginary = std::exchange(real, real * u.x - imaginary * u.y) * u.y + imaginary * u.x;
    };
    (add_order(Lower + 1, derivative<Lower + 1>(u.z)), ...);
  }

  std::array<double, size> terms_;  // zero in `Harmonics{}`
};

}  // namespace cagecore
