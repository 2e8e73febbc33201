#include "cagecore/measures/gas_volume.hpp"

#include <algorithm>
#include <numeric>

#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

constexpr int n_rays = 48;
// In ångström: how far round a molecule its neighbours are sought, at first and at most.
constexpr double first_reach = 7, last_reach = 120;

struct Rays {
  std::array<float, n_rays> x, y, z;

  // Evenly over a sphere, on Fibonacci's spiral.
  Rays() {
    for (int i = 0; i < n_rays; ++i) {
      const double height = 1 - (2 * i + 1.0) / n_rays, turn = i * pi * (3 - std::sqrt(5.0));
      x[i] = float(std::sqrt(1 - height * height) * std::cos(turn));
      y[i] = float(std::sqrt(1 - height * height) * std::sin(turn));
      z[i] = float(height);
    }
  }
};

// A molecule's Voronoi cell, from how far each ray goes before it meets a bisecting plane.
double cell_volume(Vec3 point, BallQuery& waters, BallQuery& guests) {
  static const Rays rays;
  for (double reach = first_reach; reach < last_reach;) {
    std::array<float, n_rays> inverse{};  // of each ray's length
    for (BallQuery* near : {&waters, &guests}) {
      for (const auto& [node, vector] : (*near)(point, reach)) {
        if (norm2(vector) < 1e-6) continue;
        const Vec3 plane = vector * (2 / norm2(vector));
        const auto x = float(plane.x), y = float(plane.y), z = float(plane.z);
        for (int i = 0; i < n_rays; ++i) {
          const float own = rays.x[i] * x + rays.y[i] * y + rays.z[i] * z;
          inverse[i] = own > inverse[i] ? own : inverse[i];
        }
      }
    }
    // A molecule further off than twice the longest ray cuts none.
    const double needed = 2.0 / *std::min_element(inverse.begin(), inverse.end());
    if (needed > reach * 1.1) {
      reach = std::min(needed, 1.5 * reach);
      continue;
    }
    double cubes = 0;
    for (const float each : inverse) cubes += 1 / (each * each * each);
    return 4 * pi / 3 * cubes / n_rays;
  }
  return NAN;
}

}  // namespace

Array<double> measure_gas_volumes(Run& run, const std::vector<Piece>& bodies,
                                  Neighbours& neighbours) {
  Array<Vec3> points;
  for (const Piece& body : bodies) points.append(body.points);
  if (points.empty()) return {};
  const RoughGrid &waters = neighbours.water_grid(run), &guests = neighbours.guest_grid(run);
  Array<double> cells;
  collect(run, even_blocks(points.size(), 256), cells, [&] {
    return [&, near_waters = BallQuery(waters), near_guests = BallQuery(guests)](
               Index i, Array<double>& out) mutable {
      const Vec3 point = neighbours.frame().box.wrap(points[i]);
      with_best_simd([&] { out.push_back(cell_volume(point, near_waters, near_guests)); });
    };
  });
  Array<double> volumes;
  const double* cell = cells.data();
  for (const Piece& body : bodies) {
    volumes.push_back(std::accumulate(cell, cell + body.points.size(), 0.0));
    cell += body.points.size();
  }
  return volumes;
}

}  // namespace cagecore
