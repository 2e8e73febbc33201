// The rings that pass through each water: how a patch finds the face that fills a corner.
#pragma once

#include "cagecore/network/rings.hpp"
#include "cagecore/parallel/group.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace cagecore {

// One ring at one water.
struct Turn {
  static constexpr Index large = Index{1} << 31;

  Index rank;           // the ring, plus `large` unless it is smaller than a hexagon
  Shift shift;          // of the water, within the ring
  std::uint16_t ports;  // a bit for each of the ring's two bonds there

  Index ring() const { return rank % large; }
};
static_assert(max_bonds <= 16 && sizeof(Turn) == 8);

// One row per water, in ascending order of ring. Any row can be read in steps of `turns_at_once`.
using WaterRings = Ragged<Turn>;
constexpr int turns_at_once = 8;

inline WaterRings find_water_rings(Run& run, const Rings& rings) {
  // A ring has over two corners, which have 32-bit offsets, so its number stays below `large`.
  auto turns = [offsets = rings.corners.offsets.data(), corners = rings.corners.values.data()](
                   Index ring, auto visit) {
    const Span<Corner> row(corners + offsets[ring], offsets[ring + 1] - offsets[ring]);
    const Index rank = ring + (row.size() < 6 ? 0 : Turn::large);
    for (const Corner corner : row) {
      visit(corner.water, Turn{rank, corner.shift, static_cast<std::uint16_t>(corner.ports())});
    }
  };
  return group_by_row<Turn>(run, rings.sites().size(), rings.size(), turns, turns_at_once);
}

#ifdef __SSE2__
// The ports of eight turns.
inline __m128i ports_of(const Turn* first) {
  auto four = [](const Turn* at) {
    const auto* words = reinterpret_cast<const float*>(at);
    const __m128 tops = _mm_shuffle_ps(_mm_loadu_ps(words), _mm_loadu_ps(words + 4), 0xdd);
    return _mm_srai_epi32(_mm_castps_si128(tops), 16);
  };
  return _mm_packs_epi32(four(first), four(first + 4));
}

// All ones in each lane that has all of `wanted`.
inline __m128i having(__m128i ports, unsigned wanted) {
  const __m128i each = _mm_set1_epi16(static_cast<short>(wanted));
  return _mm_cmpeq_epi16(_mm_and_si128(ports, each), each);
}
#endif

// A bit for each of the next `turns_at_once` turns before `end` that has all of these ports.
inline unsigned having_ports(const Turn* first, const Turn* end, unsigned ports) {
  unsigned chosen = 0;
#ifdef __SSE2__
  const __m128i hits = having(ports_of(first), ports);
  chosen = _mm_movemask_epi8(_mm_packs_epi16(hits, hits));
#else
  for (int i = 0; i < turns_at_once; ++i)
    chosen |= unsigned{(first[i].ports & ports) == ports} << i;
#endif
  return chosen & ((1u << std::min<std::ptrdiff_t>(end - first, turns_at_once)) - 1);
}

// Of the next `turns_at_once` turns before `end`, those of rank `least` (below `large`) or more:
// the ports of all that have a corner's previous bond, and 16 bits up, of all that have its next.
inline unsigned ports_beside(const Turn* first, const Turn* end, Index least, Corner corner) {
  const auto count = static_cast<short>(std::min<std::ptrdiff_t>(end - first, turns_at_once));
#ifdef __SSE2__
  auto lower = [least](const Turn* at) {
    const auto* words = reinterpret_cast<const float*>(at);
    const __m128i ranks =
        _mm_castps_si128(_mm_shuffle_ps(_mm_loadu_ps(words), _mm_loadu_ps(words + 4), 0x88));
    return _mm_andnot_si128(ranks, _mm_sub_epi32(ranks, _mm_set1_epi32(static_cast<int>(least))));
  };
  const __m128i too_low = _mm_srai_epi16(_mm_packs_epi32(lower(first), lower(first + 4)), 15);
  const __m128i inside =
      _mm_cmplt_epi16(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7), _mm_set1_epi16(count));
  const __m128i ports = _mm_andnot_si128(too_low, _mm_and_si128(inside, ports_of(first)));
  const __m128i before = _mm_and_si128(ports, having(ports, 1u << corner.previous));
  const __m128i after = _mm_and_si128(ports, having(ports, 1u << corner.next));
  __m128i sides =
      _mm_or_si128(_mm_unpacklo_epi16(before, after), _mm_unpackhi_epi16(before, after));
  sides = _mm_or_si128(sides, _mm_shuffle_epi32(sides, 0x4e));
  return _mm_cvtsi128_si32(_mm_or_si128(sides, _mm_shuffle_epi32(sides, 0xb1)));
#else
  unsigned sides = 0;
  for (const Turn turn : Span<Turn>(first, count)) {
    const unsigned ports = turn.rank >= least ? turn.ports : 0;
    sides |= (ports & -(ports >> corner.previous & 1)) | (ports & -(ports >> corner.next & 1))
                                                             << 16;
  }
  return sides;
#endif
}

}  // namespace cagecore
