// Four numbers, or four vectors, that are worked on side by side in vector registers.
//
// Each lane is rounded as a lone double would be, so results do not depend on the processor, or on
// what the other lanes hold. A compiler without vector types gets one lane.
#pragma once

#include <algorithm>

#include "cagecore/base/compiler.hpp"
#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

struct Lanes {
#ifdef CAGECORE_GNU
  static constexpr int size = 4;
  typedef double Values __attribute__((vector_size(32), aligned(8)));

  template <class ValueOf>
  static Lanes of(ValueOf f) {
    return {Values{double(f(0)), double(f(1)), double(f(2)), double(f(3))}};
  }
  double operator[](int lane) const { return values[lane]; }
#else
  static constexpr int size = 1;
  using Values = double;

  template <class ValueOf>
  static Lanes of(ValueOf f) {
    return {double(f(0))};
  }
  double operator[](int) const { return values; }
#endif
  static Lanes all(double value) {
    const Lanes each = of([value](int) { return value; });
#if defined(__GNUC__) && !defined(__clang__)
    // Without this, GCC fills the lanes one by one.
    return {__builtin_shuffle(each.values, decltype(Values{} < Values{}){})};
#else
    return each;
#endif
  }

  Lanes() = default;
  Lanes(const Values& given) : values(given) {}
  // GCC would make its own copies in pieces, and then wait to load each as a whole.
  Lanes(const Lanes& other) : values(other.values) {}
  Lanes& operator=(const Lanes& other) {
    values = other.values;
    return *this;
  }

  Values values;
};

inline Lanes operator+(const Lanes& a, const Lanes& b) { return {a.values + b.values}; }
inline Lanes operator-(const Lanes& a, const Lanes& b) { return {a.values - b.values}; }
inline Lanes operator*(const Lanes& a, const Lanes& b) { return {a.values * b.values}; }
inline Lanes operator/(const Lanes& a, const Lanes& b) { return {a.values / b.values}; }
inline Lanes operator+(const Lanes& a, double b) { return {a.values + b}; }
inline Lanes operator-(const Lanes& a, double b) { return {a.values - b}; }
inline Lanes operator*(const Lanes& a, double b) { return {a.values * b}; }
inline Lanes operator/(double a, const Lanes& b) { return {a / b.values}; }
inline Lanes operator-(const Lanes& a) { return {-a.values}; }
inline void operator+=(Lanes& a, const Lanes& b) { a.values += b.values; }

// In each lane, `yes` if a < b, and else `no`.
inline Lanes if_below(const Lanes& a, const Lanes& b, const Lanes& yes, const Lanes& no) {
  return {a.values < b.values ? yes.values : no.values};
}
// 1 if a < b, and else 0.
inline Lanes is_below(const Lanes& a, const Lanes& b) {
  return if_below(a, b, Lanes::all(1), Lanes{});
}
inline Lanes min(const Lanes& a, const Lanes& b) { return if_below(b, a, b, a); }
inline Lanes max(const Lanes& a, const Lanes& b) { return if_below(a, b, b, a); }
inline Lanes abs(const Lanes& a) { return max(a, -a); }
inline Lanes sqrt(const Lanes& a) {
  return Lanes::of([&](int lane) { return std::sqrt(a[lane]); });
}
inline double sum_of(const Lanes& a) {
  double sum = a[0];
  for (int lane = 1; lane < Lanes::size; ++lane) sum += a[lane];
  return sum;
}

// In each lane i, the sum of the lanes of lanes_of(i).
template <class LanesOf>
Lanes sums_of(LanesOf lanes_of) {
  if constexpr (Lanes::size == 1) return lanes_of(0);
  const Lanes a = lanes_of(0), b = lanes_of(1), c = lanes_of(2), d = lanes_of(3);
  auto pairs = [](const Lanes& one, const Lanes& other) {
    return Lanes::of([&](int i) { return (i % 2 ? other : one)[i & 2]; }) +
           Lanes::of([&](int i) { return (i % 2 ? other : one)[i | 1]; });
  };
  const Lanes low = pairs(a, b), high = pairs(c, d);
  return Lanes::of([&](int i) { return (i < 2 ? low : high)[i % 2]; }) +
         Lanes::of([&](int i) { return (i < 2 ? low : high)[2 + i % 2]; });
}
inline double least_of(const Lanes& a) {
  double least = a[0];
  for (int lane = 1; lane < Lanes::size; ++lane) least = std::min(least, a[lane]);
  return least;
}

struct Vec3Lanes {
  Lanes x, y, z;

  template <class VectorOf>
  static Vec3Lanes of(VectorOf vector_of) {
    if constexpr (Lanes::size == 1) return all(vector_of(0));
    const Vec3 each[4] = {vector_of(0), vector_of(1), vector_of(2), vector_of(3)};
    return {Lanes::of([&](int i) { return each[i].x; }),
            Lanes::of([&](int i) { return each[i].y; }),
            Lanes::of([&](int i) { return each[i].z; })};
  }
  static Vec3Lanes all(Vec3 a) { return {Lanes::all(a.x), Lanes::all(a.y), Lanes::all(a.z)}; }
  Vec3 operator[](int lane) const { return {x[lane], y[lane], z[lane]}; }
};

inline Vec3Lanes operator+(const Vec3Lanes& a, const Vec3Lanes& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Vec3Lanes operator-(const Vec3Lanes& a, const Vec3Lanes& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Vec3Lanes operator*(const Vec3Lanes& a, const Lanes& s) {
  return {a.x * s, a.y * s, a.z * s};
}
inline Lanes dot(const Vec3Lanes& a, const Vec3Lanes& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Vec3Lanes cross(const Vec3Lanes& a, const Vec3Lanes& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Lanes norm2(const Vec3Lanes& a) { return dot(a, a); }
inline Lanes norm(const Vec3Lanes& a) { return sqrt(norm2(a)); }
// The zero vector stays zero.
inline Vec3Lanes unit(const Vec3Lanes& a) {
  const Lanes length = norm(a);
  return a * if_below(Lanes{}, length, 1 / length, Lanes{});
}
inline Vec3Lanes if_below(const Lanes& a, const Lanes& b, const Vec3Lanes& yes,
                          const Vec3Lanes& no) {
  return {if_below(a, b, yes.x, no.x), if_below(a, b, yes.y, no.y), if_below(a, b, yes.z, no.z)};
}

}  // namespace cagecore
