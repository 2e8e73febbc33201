#include "cagecore/network/bond_tests.hpp"

#include <array>
#include <cstddef>

#ifdef CAGECORE_X86
#include <immintrin.h>
#endif

namespace cagecore {
namespace {

constexpr Index lanes = 8;

#ifdef CAGECORE_X86
static_assert(sizeof(Node) == 8 && offsetof(Node, shift) == 4, "nodes are written as 64-bit lanes");

// For each mask of eight lanes, the numbers of those that are set, a byte each.
constexpr std::array<std::uint64_t, 256> set_lanes = [] {
  std::array<std::uint64_t, 256> table{};
  for (unsigned mask = 0; mask < 256; ++mask) {
    for (unsigned lane = lanes; lane-- > 0;) {
      if (mask >> lane & 1) table[mask] = table[mask] << 8 | lane;
    }
  }
  return table;
}();

long long as_lane(Index site, Shift shift) {
  return static_cast<long long>(site | std::uint64_t{static_cast<std::uint16_t>(shift)} << 32);
}

CAGECORE_AVX2 inline __m256 squared_distances(const float* x, const float* y, const float* z,
                                              const DistanceFilter::Stretch& from) {
  const __m256 dx = _mm256_loadu_ps(x) - _mm256_set1_ps(from.x);
  const __m256 dy = _mm256_loadu_ps(y) - _mm256_set1_ps(from.y);
  const __m256 dz = _mm256_loadu_ps(z) - _mm256_set1_ps(from.z);
  return dx * dx + dy * dy + dz * dz;
}
#endif

}  // namespace

DistanceFilter::DistanceFilter(Run& run, const Sites& sites, double cutoff) {
  const std::size_t n = sites.size();
  for (Array<float>* column : {&x_, &y_, &z_}) {
    column->resize(n + lanes);
    std::fill(column->begin() + n, column->end(), 0.0f);
  }
  std::vector<double> largest(Run::n_runs(n) + 1, 0);
  run.for_each(Run::n_runs(n), [&](std::size_t part, int) {
    double most = 0;
    for (std::size_t i = part * Run::run_length; i < std::min(n, (part + 1) * Run::run_length);
         ++i) {
      const Vec3 point = sites.positions[i];
      x_[i] = static_cast<float>(point.x);
      y_[i] = static_cast<float>(point.y);
      z_[i] = static_cast<float>(point.z);
      most = std::max(most, norm2(point));
    }
    largest[part] = most;
  });
  // Several times what rounding both ends, and the sums, can move a distance by.
  const double margin =
      1e-6 * (std::sqrt(*std::max_element(largest.begin(), largest.end())) + 2 * cutoff);
  limit_ = static_cast<float>((cutoff + margin) * (cutoff + margin));
  if (margin > 0.05 * cutoff || cutoff < 1e-6) x_.clear();
}

int DistanceFilter::operator()(Span<Stretch> stretches, Node* near, int most) const {
#ifdef CAGECORE_X86
  if (level_ == Simd::avx512) return avx512(stretches, near, most);
  if (level_ == Simd::avx2) return avx2(stretches, near, most);
#endif
  return baseline(stretches, near, most);
}

int DistanceFilter::baseline(Span<Stretch> stretches, Node* near, int most) const {
  int count = 0;
  for (const Stretch& from : stretches) {
    for (Index i = from.begin; i < from.end && count <= most; ++i) {
      const float dx = x_[i] - from.x, dy = y_[i] - from.y, dz = z_[i] - from.z;
      near[count] = {i, from.shift};
      count += dx * dx + dy * dy + dz * dz <= limit_;
    }
  }
  return count;
}

#ifdef CAGECORE_X86
// A stretch of three cells seldom has over eight waters, so each is one step with no branch.
int DistanceFilter::avx2(Span<Stretch> stretches, Node* near, int most) const {
  const float *x = x_.data(), *y = y_.data(), *z = z_.data();
  const __m256 limit = _mm256_set1_ps(limit_);
  int count = 0;
  for (const Stretch& from : stretches) {
    Index i = from.begin;
    do {
      const __m256 close =
          _mm256_cmp_ps(squared_distances(x + i, y + i, z + i, from), limit, _CMP_LE_OQ);
      const unsigned mask = _mm256_movemask_ps(close) & ((1u << std::min(from.end - i, lanes)) - 1);
      const __m128i chosen = _mm_cvtsi64_si128(static_cast<long long>(set_lanes[mask]));
      const __m256i first = _mm256_set1_epi64x(as_lane(i, from.shift));
      auto* out = reinterpret_cast<__m256i*>(near + count);
      _mm256_storeu_si256(out, _mm256_add_epi64(first, _mm256_cvtepu8_epi64(chosen)));
      _mm256_storeu_si256(out + 1,
                          _mm256_add_epi64(first, _mm256_cvtepu8_epi64(_mm_srli_si128(chosen, 4))));
      count += __builtin_popcount(mask);
      if (count > most) return count;
    } while ((i += lanes) < from.end);
  }
  return count;
}

int DistanceFilter::avx512(Span<Stretch> stretches, Node* near, int most) const {
  const float *x = x_.data(), *y = y_.data(), *z = z_.data();
  const __m256 limit = _mm256_set1_ps(limit_);
  const __m512i steps = _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0);
  int count = 0;
  for (const Stretch& from : stretches) {
    Index i = from.begin;
    do {
      const auto present = static_cast<__mmask8>((1u << std::min(from.end - i, lanes)) - 1);
      const __mmask8 mask = _mm256_mask_cmp_ps_mask(
          present, squared_distances(x + i, y + i, z + i, from), limit, _CMP_LE_OQ);
      const __m512i nodes = _mm512_add_epi64(_mm512_set1_epi64(as_lane(i, from.shift)), steps);
      _mm512_storeu_si512(near + count, _mm512_maskz_compress_epi64(mask, nodes));
      count += __builtin_popcount(mask);
      if (count > most) return count;
    } while ((i += lanes) < from.end);
  }
  return count;
}
#endif

}  // namespace cagecore
