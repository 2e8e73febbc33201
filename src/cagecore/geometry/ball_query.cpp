#include "cagecore/geometry/ball_query.hpp"

namespace cagecore {
namespace {

constexpr std::size_t n_lanes = RoughColumns::lanes;

// For each set of lanes, its members and their number.
constexpr struct LaneSets {
  Index members[1 << n_lanes][n_lanes] = {};
  std::uint8_t sizes[1 << n_lanes] = {};

  constexpr LaneSets() {
    for (unsigned set = 0; set < 1 << n_lanes; ++set) {
      for (Index lane = 0; lane < n_lanes; ++lane) {
        if (set >> lane & 1) members[set][sizes[set]++] = lane;
      }
    }
  }
} lane_sets;

// These write `lanes` values, of which the first are for the members of a set: their sites,
// counting from `first`, and the vectors from them to a point.
void list_sites(unsigned set, Index first, Index* out, std::false_type) {
  for (Index i = 0; i < n_lanes; ++i) out[i] = first + lane_sets.members[set][i];
}
void list_offsets(unsigned set, RoughColumns points, std::size_t first, RoughPoint from, float* out,
                  std::size_t stride, std::false_type) {
  for (Index i = 0; i < lane_sets.sizes[set]; ++i) {
    const RoughPoint offset = from - points[first + lane_sets.members[set][i]];
    out[i] = offset.x, out[stride + i] = offset.y, out[2 * stride + i] = offset.z;
  }
}

#ifdef CAGECORE_X86
CAGECORE_AVX2 __m256i members_of(unsigned set) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(lane_sets.members[set]));
}
CAGECORE_AVX2 void list_sites(unsigned set, Index first, Index* out, std::true_type) {
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(out),
                      _mm256_add_epi32(members_of(set), _mm256_set1_epi32(int(first))));
}
CAGECORE_AVX2 void list_offsets(unsigned set, RoughColumns points, std::size_t first,
                                RoughPoint from, float* out, std::size_t stride, std::true_type) {
  const __m256i members = members_of(set);
  const __m256 x = from.x - _mm256_loadu_ps(points.x + first),
               y = from.y - _mm256_loadu_ps(points.y + first),
               z = from.z - _mm256_loadu_ps(points.z + first);
  _mm256_storeu_ps(out, _mm256_permutevar8x32_ps(x, members));
  _mm256_storeu_ps(out + stride, _mm256_permutevar8x32_ps(y, members));
  _mm256_storeu_ps(out + 2 * stride, _mm256_permutevar8x32_ps(z, members));
}
#endif

}  // namespace

BallQuery::BallQuery(const RoughGrid& grid) : grid_(grid) {
  for (int k = 0; k < 3; ++k) widths_[k] = grid.sites().box.width(k);
}

// Calls take(first site, a bit for each of the next that may be inside, the ball's centre among
// them) for all the sites near the point, and end_image(its shift) after each image of the box.
template <class Avx2, class Take, class EndImage>
void BallQuery::sweep(Vec3 point, double radius, Avx2 avx2, Take take, EndImage end_image) {
  const CellList& cells = grid_.cells();
  const Box& box = cells.sites().box;
  const Vec3 fractions = box.fractions(point);
  const auto xs = cells.ranges_near(0, fractions.x, radius, widths_[0], ranges_[0]);
  const auto ys = cells.ranges_near(1, fractions.y, radius, widths_[1], ranges_[1]);
  const auto zs = cells.ranges_near(2, fractions.z, radius, widths_[2], ranges_[2]);
  const float radius2 = grid_.radius2(radius);
  const RoughColumns points = grid_.columns();
  for (const auto x : xs) {
    for (const auto y : ys) {
      for (const auto z : zs) {
        const Shift shift = make_shift(x.image, y.image, z.image);
        const auto centre = RoughPoint::of(point - box.translation(shift));
        const Index *const lows = cells.starts() + z.begin, *const highs = cells.starts() + z.end;
        for (Index i = x.begin; i < x.end; ++i) {
          for (const Index column : cells.columns(i, y)) {
            std::size_t first = lows[column], count = highs[column] - first;
            for (; count > n_lanes; count -= n_lanes, first += n_lanes) {
              take(first, points.in_ball(first, n_lanes, centre, radius2, avx2), centre);
            }
            take(first, points.in_ball(first, count, centre, radius2, avx2), centre);
          }
        }
        end_image(shift);
      }
    }
  }
}

// A call in the sweep's loops would cost them their registers. So what has no room overwrites the
// last entry, and the sweep is repeated with more.
Span<BallQuery::Hit> BallQuery::operator()(Vec3 point, double radius) {
  std::size_t n_hits = 0;
  const std::size_t room = hits_.size();
  with_known_simd([&](auto avx2) {
    std::size_t count = 0;
    Index* const candidates = candidates_.data();
    Hit *next = hits_.data(), *const end = next + room;
    auto take = [&](std::size_t first, unsigned inside, RoughPoint) {
      list_sites(inside, Index(first), candidates + count, avx2);
      count = std::min(count + lane_sets.sizes[inside], room);
    };
    auto end_image = [&, point, radius, positions = grid_.sites().positions.data()](Shift shift) {
      const Vec3 translation = grid_.sites().box.translation(shift);
      if (count >= std::size_t(end - next)) next = end, count = 0;
      for (const Index site : Span(candidates, std::exchange(count, 0))) {
        const Vec3 vector = (positions[site] - point) + translation;
        if (norm2(vector) > radius * radius) continue;  // which is rare, and so well predicted
        next->node = {site, shift};
        next++->vector = vector;
      }
    };
    sweep(point, radius, avx2, take, end_image);
    n_hits = next - hits_.data();
  });
  if (n_hits < room) return {hits_.data(), n_hits};
  hits_.resize(2 * room);
  candidates_.resize(2 * room + n_lanes);
  return (*this)(point, radius);
}

BallQuery::RoughHits BallQuery::roughly(Vec3 point, double radius) {
  const std::size_t stride = rough_.size() / 3, room = stride - n_lanes;
  float *const x = rough_.data(), *const y = x + stride, *const z = y + stride;
  std::size_t total = 0;
  with_known_simd([&, x, stride, room](auto avx2) {
    const RoughColumns points = grid_.columns();
    std::size_t count = 0;
    auto take = [&](std::size_t first, unsigned inside, RoughPoint centre) {
      list_offsets(inside, points, first, centre, x + count, stride, avx2);
      count = std::min(count + lane_sets.sizes[inside], room);
    };
    sweep(point, radius, avx2, take, [](Shift) {});
    for (float* column : {x, y, z}) std::fill_n(column + count, n_lanes, float(2 * radius));
    total = count;
  });
  if (total < room) return {{x, y, z}, total};
  rough_.resize(2 * rough_.size());
  return roughly(point, radius);
}

std::size_t BallQuery::count_at_most(Vec3 point, double radius) {
  std::size_t total = 0;
  with_known_simd([&](auto avx2) {
    std::size_t count = 0;
    auto take = [&](std::size_t, unsigned inside, RoughPoint) { count += lane_sets.sizes[inside]; };
    sweep(point, radius, avx2, take, [](Shift) {});
    total = count;
  });
  return total;
}

}  // namespace cagecore
