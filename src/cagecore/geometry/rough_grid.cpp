#include "cagecore/geometry/rough_grid.hpp"

#include <cstring>

#include "cagecore/parallel/tiles.hpp"

namespace cagecore {

RoughGrid::RoughGrid(Run& run, const CellList& cells)
    : cells_(cells),
      // An odd number of cache lines, so that the columns do not evict one another.
      stride_(16 * (((sites().size() + RoughColumns::lanes) / 16 + 1) | 1)),
      coordinates_(3 * stride_) {
  const std::size_t n = sites().size();
  float *const xs = coordinates_.data(), *const ys = xs + stride_, *const zs = ys + stride_;
  // As whole numbers, floats that are not negative keep their order, and their maximum vectorises.
  Array<std::int32_t> furthest(Run::n_runs(n) + 1, 0);
  for_each_run(run, n, [&, positions = sites().positions.data()](Index begin, Index end) {
    std::int32_t most = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const RoughPoint point = RoughPoint::of(positions[i]);
      xs[i] = point.x, ys[i] = point.y, zs[i] = point.z;
      const float length2 = point.x * point.x + point.y * point.y + point.z * point.z;
      std::int32_t bits;
      std::memcpy(&bits, &length2, sizeof bits);
      most = std::max(most, bits);
    }
    furthest[begin / Run::run_length] = most;
  });
  for (float* column : {xs, ys, zs}) std::fill(column + n, column + stride_, 0.0f);
  float extent2;
  std::memcpy(&extent2, &*std::max_element(furthest.begin(), furthest.end()), sizeof extent2);
  extent_ = std::sqrt(extent2);
}

}  // namespace cagecore
