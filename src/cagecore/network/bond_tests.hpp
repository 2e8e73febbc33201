// The distance and angle tests of a hydrogen bond, with vector instructions where there are any.
#pragma once

#include "cagecore/base/simd.hpp"
#include "cagecore/blocks/run.hpp"
#include "cagecore/geometry/sites.hpp"

namespace cagecore {

// Finds the sites that may be within the cutoff, in single precision and with a margin for it.
class DistanceFilter {
 public:
  // Consecutive sites in one image, and the point to measure from, moved the opposite way.
  struct Stretch {
    Index begin, end;
    Shift shift;
    float x, y, z;
  };
  // The room that `near` needs beyond `most`.
  static constexpr int spare = 16;

  DistanceFilter(Run& run, const Sites& sites, double cutoff);

  // Returns how many it wrote to `near`; it may stop early once that is above `most`.
  int operator()(Span<Stretch> stretches, Node* near, int most) const;

  // False for coordinates so large that single precision says nothing.
  bool usable() const { return !x_.empty(); }

 private:
  int baseline(Span<Stretch> stretches, Node* near, int most) const;
#ifdef CAGECORE_X86
  CAGECORE_AVX2 int avx2(Span<Stretch> stretches, Node* near, int most) const;
  CAGECORE_AVX512 int avx512(Span<Stretch> stretches, Node* near, int most) const;
#endif

  Array<float> x_, y_, z_;
  float limit_ = 0;  // squared
  Simd level_ = simd_level();
};

// The unit vectors along a water's two O-H bonds, side by side, so that both are tested at once.
struct Directions {
  double x[2], y[2], z[2];
};

// The greatest component along `vector` of an O-H of the first water, or against it of the
// second's.
inline double best_aim(const Directions& mine, const Directions& theirs, Vec3 vector) {
  double aims[2];
  for (int h = 0; h < 2; ++h) {
    const double out = mine.x[h] * vector.x + mine.y[h] * vector.y + mine.z[h] * vector.z;
    const double back = theirs.x[h] * vector.x + theirs.y[h] * vector.y + theirs.z[h] * vector.z;
    aims[h] = out > -back ? out : -back;
  }
  return aims[0] > aims[1] ? aims[0] : aims[1];
}

}  // namespace cagecore
