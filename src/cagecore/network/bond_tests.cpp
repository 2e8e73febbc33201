#include "cagecore/network/bond_tests.hpp"

#include <array>

#include "cagecore/base/bits.hpp"
#include "cagecore/parallel/tiles.hpp"

#include "cagecore/base/intrinsics.hpp"

namespace cagecore {

BondTest::BondTest(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                   double cutoff, double angle)
    : sites_(sites),
      oxygens_(oxygens),
      hydrogens_(hydrogens),
      cutoff_(cutoff),
      angle_(sites, oxygens, hydrogens, angle),
      // An odd number of cache lines, so that the columns do not evict one another.
      stride_(16 * ((sites.size() + lanes) / 16 + 1 + (sites.size() + lanes) / 16 % 2)),
      table_(stride_ * (hydrogens.empty() ? z + 1 : z2 + 1)) {
  const std::size_t n = sites.size();
  std::vector<double> furthest(Run::n_runs(n) + 1, 0);
  for_each_run(run, n, [&](Index begin, Index end) {
    double most = 0;
    for (Index site = begin; site < end; ++site) most = std::max(most, fill_row(site));
    furthest[begin / Run::run_length] = most;
    if (hydrogens.empty()) return;
    for (const int arm : {x1, x2}) {
      float *const xs = &table_[arm * stride_], *const ys = xs + stride_, *const zs = ys + stride_;
      for (std::size_t i = begin; i < end; ++i) {
        const float scale = 1 / std::sqrt(xs[i] * xs[i] + ys[i] * ys[i] + zs[i] * zs[i] + 1e-30f);
        xs[i] *= scale, ys[i] *= scale, zs[i] *= scale;
      }
    }
  });
  // Only now, so that the threads have been the first to touch these pages.
  for (auto at = table_.begin(); at != table_.end(); at += stride_) {
    std::fill(at + n, at + stride_, 0.0f);
  }
  // Twice what rounding both ends, the translation and the sums can move a distance by.
  const double margin =
      1e-6 * (std::sqrt(*std::max_element(furthest.begin(), furthest.end())) + 2 * cutoff) +
      bond_rounding;
  apart_ = static_cast<float>(std::pow(1 + margin, 2));
  inside_ = static_cast<float>(std::pow(std::max(cutoff - margin, 0.0), 2));
  outside_ = static_cast<float>(std::pow(cutoff + margin, 2));
  slack_ = static_cast<float>(3 * margin);
#ifdef CAGECORE_X86
  if (simd_level() == Simd::avx2) search_ = &BondTest::avx2;
#endif
}

// Its O-H vectors keep their lengths. Returns the site's squared distance from the origin.
inline double BondTest::fill_row(Index site) {
  auto set = [&](int first, Vec3 value) {
    float* row = table_.data() + first * stride_ + site;
    row[0] = static_cast<float>(value.x);
    row[stride_] = static_cast<float>(value.y);
    row[2 * stride_] = static_cast<float>(value.z);
  };
  set(x, sites_.positions[site]);
  if (!hydrogens_.empty()) {
    const std::size_t ahead = sites_.order[std::min<std::size_t>(site + 16, sites_.size() - 1)];
    prefetch(&oxygens_[ahead]);
    prefetch(&hydrogens_[2 * ahead]);
    prefetch(&hydrogens_[2 * ahead + 1].z);
    const AngleTest::Arms arms = angle_.whole_arms(site);
    set(x1, arms[0]);
    set(x2, arms[1]);
  }
  return norm2(sites_.positions[site]);
}

// The definition of a bond, applied to the `unclear` ones of the sites from `first` on.
BondTest::Verdict BondTest::settle(Index site, Index first, Shift shift, unsigned unclear,
                                   Verdict verdict, Output& out) const {
  verdict.near &= ~unclear;
  verdict.bonded &= ~unclear;
  for (; unclear != 0; unclear &= unclear - 1) {
    const int lane = lowest_bit(unclear);
    const Index other = first + lane;
    const Vec3 vector = sites_.vector(site, other, shift);
    const double length2 = norm2(vector);
    if (length2 > (cutoff_ + bond_rounding) * (cutoff_ + bond_rounding)) continue;
    verdict.near |= 1u << lane;
    out.n_overlaps += length2 < 1;
    const bool bonded = hydrogens_.empty() ||
                        AngleTest::donates(angle_.arms(site), vector, angle_.cosine) ||
                        AngleTest::donates(angle_.arms(other), -vector, angle_.cosine);
    verdict.bonded |= unsigned{bonded} << lane;
  }
  return verdict;
}

bool BondTest::baseline(Index site, Span<Stretch> stretches, Output& out) const {
  const float *xs = column(x), *ys = column(y), *zs = column(z);
  int n_near = 0;
  for (const Stretch& stretch : stretches) {
    const float ox = xs[site] - stretch.x, oy = ys[site] - stretch.y, oz = zs[site] - stretch.z;
    for (Index other = stretch.begin; other < stretch.end; ++other) {
      const float dx = xs[other] - ox, dy = ys[other] - oy, dz = zs[other] - oz;
      const float length2 = dx * dx + dy * dy + dz * dz;
      if (length2 > outside_) continue;
      auto along = [&](int first, Index i) {
        return column(first)[i] * dx + column(first + 1)[i] * dy + column(first + 2)[i] * dz;
      };
      float excess = slack_;
      if (!hydrogens_.empty()) {
        excess =
            std::max({along(x1, site), along(x2, site), -along(x1, other), -along(x2, other)}) -
            static_cast<float>(angle_.cosine) * std::sqrt(length2);
      }
      Verdict verdict{1, excess > 0};
      if (length2 < apart_ || length2 > inside_ || std::abs(excess) < slack_) {
        verdict = settle(site, other, stretch.shift, 1, verdict, out);
      }
      out.from[out.n_bonds] = site;
      out.to[out.n_bonds] = other;
      out.shifts[out.n_bonds] = stretch.shift;
      out.n_bonds += verdict.bonded;
      if ((n_near += verdict.near) > max_near) return false;
    }
  }
  return true;
}

#ifdef CAGECORE_X86
namespace {

// For each set of eight lanes, its members, a byte each.
constexpr std::array<std::uint64_t, 256> members = [] {
  std::array<std::uint64_t, 256> table{};
  for (unsigned mask = 0; mask < 256; ++mask) {
    for (unsigned lane = BondTest::lanes; lane-- > 0;) {
      if (mask >> lane & 1) table[mask] = table[mask] << 8 | lane;
    }
  }
  return table;
}();

// Writes the members of a set of lanes to `to`, counting from `first`.
CAGECORE_AVX2 inline void append(unsigned set, Index first, Index* to) {
  const __m256i chosen =
      _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&members[set])));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(to),
                      _mm256_add_epi32(chosen, _mm256_set1_epi32(static_cast<int>(first))));
}

// Eight vectors.
struct EightVectors {
  __m256 x, y, z;
};

CAGECORE_AVX2 inline EightVectors load(const float* x, std::size_t stride) {
  return {_mm256_loadu_ps(x), _mm256_loadu_ps(x + stride), _mm256_loadu_ps(x + 2 * stride)};
}
CAGECORE_AVX2 inline EightVectors broadcast(const float* x, std::size_t stride) {
  return {_mm256_set1_ps(x[0]), _mm256_set1_ps(x[stride]), _mm256_set1_ps(x[2 * stride])};
}
CAGECORE_AVX2 inline EightVectors operator-(const EightVectors& a, const EightVectors& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
CAGECORE_AVX2 inline __m256 dot(const EightVectors& a, const EightVectors& b) {
  return _mm256_fmadd_ps(a.x, b.x, _mm256_fmadd_ps(a.y, b.y, a.z * b.z));
}
CAGECORE_AVX2 inline __m256 above(__m256 values, float limit) {
  return _mm256_cmp_ps(values, _mm256_set1_ps(limit), _CMP_GT_OQ);
}

}  // namespace

// A stretch of three cells seldom has over eight waters, so each is one step with no branch.
template <bool with_angle>
inline bool BondTest::in_lanes(Index site, Span<Stretch> stretches, Output& out) const {
  const float* const table = table_.data();
  const std::size_t stride = stride_;
  const EightVectors here = broadcast(table + site, stride);
  EightVectors arm1{}, arm2{};
  if (with_angle) {
    arm1 = broadcast(table + x1 * stride + site, stride);
    arm2 = broadcast(table + x2 * stride + site, stride);
  }
  const __m256 cosine = _mm256_set1_ps(static_cast<float>(angle_.cosine));
  const Output start = out;
  std::size_t n_bonds = start.n_bonds;
  int n_near = 0;
  for (const Stretch& stretch : stretches) {
    const EightVectors origin = here - broadcast(&stretch.x, 1);
    Index first = stretch.begin;
    do {
      const EightVectors vector = load(table + first, stride) - origin;
      const __m256 length2 = dot(vector, vector);
      __m256 clear = _mm256_andnot_ps(above(length2, inside_), above(length2, apart_));
      const unsigned near = ~_mm256_movemask_ps(above(length2, outside_)) &
                            ((1u << std::min(stretch.end - first, lanes)) - 1);
      Verdict verdict{near, near};
      if (with_angle) {
        const __m256 mine = _mm256_max_ps(dot(arm1, vector), dot(arm2, vector));
        const __m256 theirs = _mm256_min_ps(dot(load(table + x1 * stride + first, stride), vector),
                                            dot(load(table + x2 * stride + first, stride), vector));
        const __m256 excess =
            _mm256_fnmadd_ps(cosine, _mm256_sqrt_ps(length2), _mm256_max_ps(mine, -theirs));
        verdict.bonded &= ~_mm256_movemask_ps(excess);
        clear = _mm256_and_ps(clear, above(_mm256_max_ps(excess, -excess), slack_));
      }
      if (const unsigned unclear = near & ~_mm256_movemask_ps(clear)) {
        verdict = settle(site, first, stretch.shift, unclear, verdict, out);
      }
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(start.from + n_bonds),
                          _mm256_set1_epi32(static_cast<int>(site)));
      _mm_storeu_si128(reinterpret_cast<__m128i*>(start.shifts + n_bonds),
                       _mm_set1_epi16(stretch.shift));
      append(verdict.bonded, first, start.to + n_bonds);
      n_bonds += __builtin_popcount(verdict.bonded);
      if ((n_near += __builtin_popcount(verdict.near)) > max_near) return false;
    } while ((first += lanes) < stretch.end);
  }
  out.n_bonds = n_bonds;
  return true;
}

__attribute__((flatten)) bool BondTest::avx2(Index site, Span<Stretch> stretches,
                                             Output& out) const {
  return hydrogens_.empty() ? in_lanes<false>(site, stretches, out)
                            : in_lanes<true>(site, stretches, out);
}
#endif

}  // namespace cagecore
