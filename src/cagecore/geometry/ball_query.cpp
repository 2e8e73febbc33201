#include "cagecore/geometry/ball_query.hpp"

#include "cagecore/base/bits.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace cagecore {
namespace {

constexpr Index lanes = 8;

// A ball, and the coordinates of the sites.
struct Ball {
  float x, y, z, radius2;
  const float *xs, *ys, *zs;

  // A bit for each of the `lanes` sites from `first` that is inside.
  unsigned holds(std::size_t first) const {
    unsigned inside = 0;
#ifdef __SSE2__
    for (Index i = 0; i < lanes; i += 4) {
      const __m128 dx = _mm_loadu_ps(xs + first + i) - x, dy = _mm_loadu_ps(ys + first + i) - y,
                   dz = _mm_loadu_ps(zs + first + i) - z;
      inside |= _mm_movemask_ps(_mm_cmple_ps(dx * dx + dy * dy + dz * dz, _mm_set1_ps(radius2)))
                << i;
    }
#else
    for (Index i = 0; i < lanes; ++i) {
      const float dx = xs[first + i] - x, dy = ys[first + i] - y, dz = zs[first + i] - z;
      inside |= unsigned{dx * dx + dy * dy + dz * dz <= radius2} << i;
    }
#endif
    return inside;
  }
};

}  // namespace

BallGrid::BallGrid(Run& run, const CellList& cells) : cells_(cells) {
  const Array<Vec3>& positions = cells.sites().positions;
  for (int k = 0; k < 3; ++k) {
    coordinates_[k].assign(positions.size() + lanes, 0);
    widths_[k] = cells.sites().box.width(k);
  }
  run.loop(positions.size(), [&](std::size_t i) {
    coordinates_[0][i] = static_cast<float>(positions[i].x);
    coordinates_[1][i] = static_cast<float>(positions[i].y);
    coordinates_[2][i] = static_cast<float>(positions[i].z);
  });
  for (const Vec3 position : positions) extent_ = std::max(extent_, norm2(position));
  extent_ = std::sqrt(extent_);
}

Span<BallQuery::Hit> BallQuery::operator()(Vec3 point, double radius, Index least) {
  const Vec3 fractions = grid_.sites().box.fractions(point);
  grid_.cells_.ranges_near(0, fractions.x, radius, grid_.widths_[0], ranges_[0]);
  grid_.cells_.ranges_near(1, fractions.y, radius, grid_.widths_[1], ranges_[1]);
  grid_.cells_.ranges_near(2, fractions.z, radius, grid_.widths_[2], ranges_[2]);
  n_hits_ = 0;
  for (const Range x : ranges_[0]) {
    for (const Range y : ranges_[1]) {
      for (const Range z : ranges_[2]) add_hits(point, radius, least, x, y, z);
    }
  }
  return {hits_.data(), n_hits_};
}

// The hits among some cells that are all in one image of the box.
void BallQuery::add_hits(Vec3 point, double radius, Index least, Range x, Range y, Range z) {
  const Sites& sites = grid_.sites();
  const Vec3 translation = sites.box.translation(x.image, y.image, z.image);
  const Vec3 centre = point - translation;
  const Shift shift = make_shift(x.image, y.image, z.image);
  const double wider = radius + 1e-6 * (grid_.extent_ + radius);  // by more than any rounding
  const auto& [xs, ys, zs] = grid_.coordinates_;
  const Ball ball{float(centre.x), float(centre.y), float(centre.z), float(wider * wider),
                  xs.data(),       ys.data(),       zs.data()};

  // The candidates of several steps are taken together, which spares most mispredicted branches.
  constexpr Index most_steps = 64 / lanes;
  Index firsts[most_steps], n_steps = 0;
  std::uint64_t candidates = 0;
  auto take_candidates = [&] {
    if (hits_.size() < n_hits_ + 64) hits_.resize(2 * n_hits_ + 64);
    Hit* next = &hits_[n_hits_];
    for (const Vec3* positions = sites.positions.data(); candidates; candidates &= candidates - 1) {
      const unsigned bit = lowest_bit(candidates);
      const Index site = firsts[bit / lanes] + bit % lanes;
      const Vec3 vector = (positions[site] - point) + translation;
      *next = {{site, shift}, vector};
      next += norm2(vector) <= radius * radius;
    }
    n_hits_ = next - hits_.data();
    n_steps = 0;
  };
  for (Index i = x.begin; i < x.end; ++i) {
    for (Index j = y.begin; j < y.end; ++j) {
      const Index* const starts = grid_.cells_.column_starts(i, j);
      const Index end = starts[z.end];
      Index first = std::min(std::max(starts[z.begin], least), end);
      do {
        const std::uint64_t inside = ball.holds(first) & ((1u << std::min(end - first, lanes)) - 1);
        candidates |= inside << lanes * n_steps;
        firsts[n_steps] = first;
        if (++n_steps == most_steps) take_candidates();
      } while ((first += lanes) < end);
    }
  }
  take_candidates();
}

}  // namespace cagecore
