#include "cagecore/geometry/ball_query.hpp"

#include "cagecore/base/simd.hpp"

#include "cagecore/base/intrinsics.hpp"

namespace cagecore {
namespace {

constexpr Index lanes = 8;

// For each set of lanes, its members and their number.
constexpr struct LaneSets {
  Index members[1 << lanes][lanes] = {};
  std::uint8_t sizes[1 << lanes] = {};

  constexpr LaneSets() {
    for (unsigned set = 0; set < 1 << lanes; ++set) {
      for (Index lane = 0; lane < lanes; ++lane) {
        if (set >> lane & 1) members[set][sizes[set]++] = lane;
      }
    }
  }
} lane_sets;

// Writes `lanes` sites, of which the first are the members of a set that counts from `first`.
void list_lanes(unsigned set, Index first, Index* out, std::false_type) {
  for (Index i = 0; i < lanes; ++i) out[i] = first + lane_sets.members[set][i];
}
#ifdef CAGECORE_X86
CAGECORE_AVX2 void list_lanes(unsigned set, Index first, Index* out, std::true_type) {
  const auto members = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(lane_sets.members[set]));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(out),
                      _mm256_add_epi32(members, _mm256_set1_epi32(int(first))));
}
#endif

// A ball, and the coordinates of the sites.
struct Ball {
  float x, y, z, radius2;
  const float *xs, *ys, *zs;

  // A bit for each of the `lanes` sites from `first` that is inside.
  unsigned holds(std::size_t first, std::false_type) const {
    unsigned inside = 0;
    for (Index i = 0; i < lanes; ++i) {
      const float dx = xs[first + i] - x, dy = ys[first + i] - y, dz = zs[first + i] - z;
      inside |= unsigned{dx * dx + dy * dy + dz * dz <= radius2} << i;
    }
    return inside;
  }
#ifdef CAGECORE_X86
  CAGECORE_AVX2 unsigned holds(std::size_t first, std::true_type) const {
    const __m256 dx = _mm256_loadu_ps(xs + first) - x, dy = _mm256_loadu_ps(ys + first) - y,
                 dz = _mm256_loadu_ps(zs + first) - z;
    const __m256 length2 = dx * dx + dy * dy + dz * dz;
    return _mm256_movemask_ps(_mm256_cmp_ps(length2, _mm256_set1_ps(radius2), _CMP_LE_OQ));
  }
#endif
};

// Calls work(whether there is AVX2), with that as a type.
template <class Work>
void with_known_simd(Work work) {
#ifdef CAGECORE_X86
  auto fast = [&] { work(std::true_type()); };
  if (simd_level() == Simd::avx2) return with_avx2(fast);
#endif
  work(std::false_type());
}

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

// Calls take(first site, a bit for each of the next that may be inside) for all the sites near the
// point, and end_image(its translation, its shift) after the ones in each image of the box.
template <class Avx2, class Take, class EndImage>
void BallQuery::sweep(Vec3 point, double radius, Index least, Avx2 avx2, Take take,
                      EndImage end_image) {
  const Box& box = grid_.sites().box;
  const Vec3 fractions = box.fractions(point);
  grid_.cells_.ranges_near(0, fractions.x, radius, grid_.widths_[0], ranges_[0]);
  grid_.cells_.ranges_near(1, fractions.y, radius, grid_.widths_[1], ranges_[1]);
  grid_.cells_.ranges_near(2, fractions.z, radius, grid_.widths_[2], ranges_[2]);
  const double wider = radius + 1e-6 * (grid_.extent_ + radius);  // by more than any rounding
  const auto& [xs, ys, zs] = grid_.coordinates_;
  for (const Range x : ranges_[0]) {
    for (const Range y : ranges_[1]) {
      for (const Range z : ranges_[2]) {
        const Vec3 translation = box.translation(x.image, y.image, z.image);
        const Vec3 centre = point - translation;
        const Ball ball{float(centre.x), float(centre.y), float(centre.z), float(wider * wider),
                        xs.data(),       ys.data(),       zs.data()};
        const Index *const lows = grid_.cells_.starts() + z.begin, *const highs =
                                                                       lows + (z.end - z.begin);
        for (Index i = x.begin; i < x.end; ++i) {
          for (const Index column : grid_.cells_.columns(i, y)) {
            const Index end = highs[column];
            Index first = std::min(std::max(lows[column], least), end);
            do {
              take(first, ball.holds(first, avx2) & ((1u << std::min(end - first, lanes)) - 1));
            } while ((first += lanes) < end);
          }
        }
        end_image(translation, make_shift(x.image, y.image, z.image));
      }
    }
  }
}

Span<BallQuery::Hit> BallQuery::operator()(Vec3 point, double radius, Index least) {
  std::size_t n_hits = 0;
  with_known_simd([&](auto avx2) {
    // The steps are only noted at first. A store whose place depends on a test would make the
    // processor wait with the next step's loads.
    std::size_t n_steps = 0, room = steps_.size();
    Step* steps = steps_.data();
    auto take = [&](Index first, unsigned inside) {
      if (n_steps == room) {
        steps_.resize(room = 2 * room + 64);
        candidates_.resize(lanes * room);
        steps = steps_.data();
      }
      steps[n_steps++] = {first, inside};
    };
    auto end_image = [&, positions = grid_.sites().positions.data()](Vec3 translation,
                                                                     Shift shift) {
      Index* const candidates = candidates_.data();
      std::size_t count = 0;
      for (const auto [first, inside] : Span<Step>(steps, std::exchange(n_steps, 0))) {
        const std::size_t size = lane_sets.sizes[inside];
        list_lanes(inside, first, candidates + count, avx2);
        count += size;
      }
      if (hits_.size() < n_hits + count) hits_.resize(2 * (n_hits + count));
      Hit* next = hits_.data() + n_hits;
      for (const Index site : Span<Index>(candidates, count)) {
        const Vec3 vector = (positions[site] - point) + translation;
        if (norm2(vector) > radius * radius) continue;  // which is rare, and so well predicted
        next->node = {site, shift};
        next++->vector = vector;
      }
      n_hits = next - hits_.data();
    };
    sweep(point, radius, least, avx2, take, end_image);
  });
  return {hits_.data(), n_hits};
}

std::size_t BallQuery::count_at_most(Vec3 point, double radius) {
  std::size_t count = 0;
  with_known_simd([&](auto avx2) {
    auto take = [&](Index, unsigned inside) { count += lane_sets.sizes[inside]; };
    sweep(point, radius, 0, avx2, take, [](Vec3, Shift) {});
  });
  return count;
}

}  // namespace cagecore
