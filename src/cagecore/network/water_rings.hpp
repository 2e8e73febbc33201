// The rings that pass through each water: how a patch finds the face that fills a corner.
#pragma once

#include "cagecore/blocks/group.hpp"
#include "cagecore/network/rings.hpp"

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

// A row a water, in ascending order of ring. Any row can be read in steps of `turns_at_once`.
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

// A bit for each of the next `turns_at_once` turns before `end` that has all of these ports.
inline unsigned having_ports(const Turn* first, const Turn* end, unsigned ports) {
  unsigned chosen = 0;
#ifdef __SSE2__
  auto four = [](const Turn* at) {
    const auto* words = reinterpret_cast<const float*>(at);
    const __m128 tops = _mm_shuffle_ps(_mm_loadu_ps(words), _mm_loadu_ps(words + 4), 0xdd);
    return _mm_srai_epi32(_mm_castps_si128(tops), 16);
  };
  const __m128i wanted = _mm_set1_epi16(static_cast<short>(ports));
  const __m128i all = _mm_packs_epi32(four(first), four(first + 4));
  const __m128i hits = _mm_cmpeq_epi16(_mm_and_si128(all, wanted), wanted);
  chosen = _mm_movemask_epi8(_mm_packs_epi16(hits, hits));
#else
  for (int i = 0; i < turns_at_once; ++i)
    chosen |= unsigned{(first[i].ports & ports) == ports} << i;
#endif
  return chosen & ((1u << std::min<std::ptrdiff_t>(end - first, turns_at_once)) - 1);
}

}  // namespace cagecore
