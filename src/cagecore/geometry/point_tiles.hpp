// A few points, laid out so that a test of them all runs in vector registers.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/base/simd.hpp"
#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

class PointTiles {
 public:
  void assign(Span<Vec3> points) {
    tiles_.resize((points.size() + lanes - 1) / lanes);
    if (points.empty()) return;
    tiles_.back() = {{NAN, NAN, NAN, NAN}, {}, {}};
    for (std::size_t i = 0; i < points.size(); ++i) {
      Tile& tile = tiles_[i / lanes];
      tile.x[i % lanes] = points[i].x;
      tile.y[i % lanes] = points[i].y;
      tile.z[i % lanes] = points[i].z;
    }
  }

  // `passes` must be false for a point with a NaN, which is what fills the last tile.
  template <class Passes>
  int count(Passes passes) const {
    double counts[lanes] = {};
    for (const Tile& tile : tiles_) {
      CAGECORE_KEEP_LOOP
      for (std::size_t i = 0; i < lanes; ++i) {
        counts[i] += passes(Vec3{tile.x[i], tile.y[i], tile.z[i]}) ? 1.0 : 0.0;
      }
    }
    return int((counts[0] + counts[2]) + (counts[1] + counts[3]));
  }

 private:
  static constexpr std::size_t lanes = 4;
  struct Tile {
    double x[lanes], y[lanes], z[lanes];
  };

  Array<Tile> tiles_;
};

}  // namespace cagecore
