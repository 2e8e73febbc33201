// A cell list with its positions in single precision, of which eight are tested at once. It only
// picks candidates, with a margin for its rounding, and double precision decides.
#pragma once

#include "cagecore/base/intrinsics.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {

struct RoughPoint {
  float x, y, z;

  static RoughPoint of(Vec3 point) { return {float(point.x), float(point.y), float(point.z)}; }
  RoughPoint operator-(RoughPoint other) const { return {x - other.x, y - other.y, z - other.z}; }
};

// The coordinates of some points, each with room to read `lanes` from any point.
struct RoughColumns {
  static constexpr std::size_t lanes = 8;

  const float *x, *y, *z;

  RoughPoint operator[](std::size_t i) const { return {x[i], y[i], z[i]}; }

  // A bit for each of `count` points from `first` that is in a ball. They are at most `lanes`.
  unsigned in_ball(std::size_t first, std::size_t count, RoughPoint centre, float radius2,
                   std::false_type) const {
    static constexpr unsigned bit_of[lanes] = {1, 2, 4, 8, 16, 32, 64, 128};
    unsigned inside = 0;
    CAGECORE_KEEP_LOOP
    for (std::size_t i = 0; i < lanes; ++i) {
      const RoughPoint to = (*this)[first + i] - centre;
      inside |= bit_of[i] & (0u - (to.x * to.x + to.y * to.y + to.z * to.z <= radius2));
    }
    return inside & ((1u << count) - 1);
  }
#ifdef CAGECORE_X86
  CAGECORE_AVX2 unsigned in_ball(std::size_t first, std::size_t count, RoughPoint centre,
                                 float radius2, std::true_type) const {
    const __m256 dx = centre.x - _mm256_loadu_ps(x + first),
                 dy = centre.y - _mm256_loadu_ps(y + first),
                 dz = centre.z - _mm256_loadu_ps(z + first);
    // The sign of this is the answer.
    const __m256 excess = _mm256_fmadd_ps(
        dx, dx, _mm256_fmadd_ps(dy, dy, _mm256_fmsub_ps(dz, dz, _mm256_set1_ps(radius2))));
    return _bzhi_u32(_mm256_movemask_ps(excess), unsigned(count));
  }
#endif
};

class RoughGrid {
 public:
  RoughGrid(Run& run, const CellList& cells);

  const CellList& cells() const { return cells_; }
  const Sites& sites() const { return cells_.sites(); }
  RoughColumns columns() const {
    return {coordinates_.data(), &coordinates_[stride_], &coordinates_[2 * stride_]};
  }
  // More than rounding can change a distance of up to `reach` by, in ångström.
  double margin(double reach) const { return 2e-6 * (extent_ + reach); }
  // The square of a radius that loses nothing within `reach`.
  float radius2(double reach) const {
    return float((reach + margin(reach)) * (reach + margin(reach)));
  }

 private:
  const CellList& cells_;
  std::size_t stride_;
  Array<float> coordinates_;
  double extent_ = 0;  // no site is further from the origin
};

}  // namespace cagecore
