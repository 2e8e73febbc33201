// A point or a vector in ångström, laid out like a row of an (n, 3) NumPy array.
#pragma once

#include <cmath>

namespace cagecore {

constexpr double pi = 3.14159265358979323846;

struct Vec3 {
  double x, y, z;

  Vec3& operator+=(Vec3 b) { return *this = {x + b.x, y + b.y, z + b.z}; }
  Vec3& operator-=(Vec3 b) { return *this = {x - b.x, y - b.y, z - b.z}; }
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return a += b; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return a -= b; }
inline Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
inline Vec3 operator*(Vec3 a, double s) { return {a.x * s, a.y * s, a.z * s}; }
inline Vec3 operator/(Vec3 a, double s) { return a * (1 / s); }
inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm2(Vec3 a) { return dot(a, a); }
inline double norm(Vec3 a) { return std::sqrt(norm2(a)); }

// The zero vector stays zero.
inline Vec3 unit(Vec3 a) {
  const double length = norm(a);
  return length > 0 ? a / length : a;
}

// Some unit vector at right angles to `a`.
inline Vec3 perpendicular(Vec3 a) {
  return unit(cross(a, std::abs(a.x) < std::abs(a.y) ? Vec3{1, 0, 0} : Vec3{0, 1, 0}));
}

inline double cos_degrees(double degrees) { return std::cos(degrees * pi / 180); }

}  // namespace cagecore
