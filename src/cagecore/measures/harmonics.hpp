// Real spherical harmonics of one degree, unrolled at compile time.
#pragma once

#include <array>
#include <utility>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/lanes.hpp"

namespace cagecore {

// A sum of the harmonics of degree L over some directions, less their constant factors, with a sum
// in each lane. The harmonic of order m is the m-th derivative of Legendre's polynomial in z, times
// (x + iy)^m.
template <int L>
class Harmonics {
 public:
  static constexpr int size = 2 * L + 1;

  // One lane's terms, scaled so that the dot product of two is 4π/(2L + 1) times the sum over m of
  // Y_Lm of one and the conjugate of the other's. For two single directions, that is Legendre's
  // polynomial of their cosine.
  struct Terms {
    Lanes parts[(size + Lanes::size - 1) / Lanes::size];

    void operator+=(const Terms& other) {
      for (std::size_t i = 0; i < std::size(parts); ++i) parts[i] += other.parts[i];
    }
    // Their lanes add up to the dot product.
    Lanes products(const Terms& other) const {
      Lanes sum = parts[0] * other.parts[0];
      for (std::size_t i = 1; i < std::size(parts); ++i) sum += parts[i] * other.parts[i];
      return sum;
    }
    double dot(const Terms& other) const { return sum_of(products(other)); }
  };

  // `u` is a unit vector where `counts` is 1, and zero where it is 0.
  void add(const Vec3Lanes& u, const Lanes& counts) {
    terms_[0] += derivative<0>(u.z) * counts;
    add_orders(u, std::make_integer_sequence<int, L>());
  }

  // Ends the sums, and returns the length of each.
  Lanes weigh() {
    Lanes length2 = terms_[0] * terms_[0];
    for (int i = 1; i < size; ++i) {
      terms_[i] = terms_[i] * std::sqrt(table.weights[(i + 1) / 2]);
      length2 += terms_[i] * terms_[i];
    }
    return sqrt(length2);
  }
  // Writes each lane's sum, times its factor, to its item's place.
  template <class Items>
  void store(const Lanes& factors, Items items, Terms* all) const {
    for (int lane = 0; lane < Lanes::size; ++lane) {
      Terms& out = all[items[lane]];
      for (int part = 0; part < int(std::size(out.parts)); ++part) {
        auto term = [&](int i) {
          return part * Lanes::size + i < size ? terms_[part * Lanes::size + i][lane] : 0;
        };
        out.parts[part] = Lanes::of(term) * factors[lane];
      }
    }
  }

 private:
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
  static Lanes derivative(const Lanes& z) {
    Lanes value = Lanes::all(table.coefficients[M][L - M]);
    for (int k = L - M - 2; k >= 0; k -= 2) value = value * (z * z) + table.coefficients[M][k];
    return (L - M) % 2 ? value * z : value;
  }

  template <int... Lower>
  void add_orders(const Vec3Lanes& u, std::integer_sequence<int, Lower...>) {
    Lanes real = u.x, imaginary = u.y;  // of (x + iy)^m
    auto add_order = [&](int m, const Lanes& factor) {
      terms_[2 * m - 1] += factor * real;
      terms_[2 * m] += factor * imaginary;
      imaginary = std::exchange(real, real * u.x - imaginary * u.y) * u.y + imaginary * u.x;
    };
    (add_order(Lower + 1, derivative<Lower + 1>(u.z)), ...);
  }

  std::array<Lanes, size> terms_{};
};

// CHILL+'s q3 of each water, as a unit vector, or NaN if it is zero.
using UnitQ3 = Harmonics<3>::Terms;

template <class Items>
void store_unit(Harmonics<3>& sums, Items items, Array<UnitQ3>& all) {
  const Lanes length = sums.weigh();
  sums.store(if_below(Lanes{}, length, 1 / length, Lanes::all(NAN)), items, all.data());
}

}  // namespace cagecore
