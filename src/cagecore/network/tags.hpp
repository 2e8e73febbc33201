// Short names for a water and its neighbours, so that two such sets are compared at once.
#pragma once

#include "cagecore/base/intrinsics.hpp"
#include "cagecore/network/bonds.hpp"
#include "cagecore/parallel/tiles.hpp"

namespace cagecore {

// Waters may share a tag, so a match only says what to check.
using Tag = std::uint16_t;
inline Tag tag_of(Index water) { return Tag(water | 0x8000); }

// A water's own, then one for each port, then zeros. All are zero for a crowded water, which has
// more bonds than fit.
using Tags = std::array<Tag, 8>;

// In each byte of a result of match_tags, the bit of a crowded water.
constexpr std::uint32_t crowded_bits = 0x01010101;

// A byte for each of four waters, whose bit 1 + p says whether the tag at port p is among `wanted`.
// At least `usual` of those are looked for, and the rest up to a zero.
template <int usual>
std::uint32_t match_tags(const Tags& wanted, const std::array<const Tags*, 4>& waters,
                         std::false_type) {
  std::uint32_t bits = 0;
  for (int k = 0; k < 4; ++k) {
    const Tags& tags = *waters[k];
    unsigned byte = tags[0] == 0;
#ifdef CAGECORE_GNU  // one register of SSE2 or NEON
    typedef std::int16_t Row __attribute__((vector_size(sizeof(Tags))));
    Row row, found{};
    std::memcpy(&row, &tags, sizeof row);
    for (int i = 0; i < 8 && (i != usual || wanted[i] != 0); ++i)
      found |= row == std::int16_t(wanted[i]);
    found &= (row >> 15) & Row{0, 2, 4, 8, 16, 32, 64, 128};
    std::uint64_t halves[2];
    std::memcpy(halves, &found, sizeof halves);
    byte |= (halves[0] | halves[1]) * 0x0001000100010001 >> 48;
#else
    for (int i = 1; i < 8; ++i) {
      byte |= unsigned{tags[i] != 0 && std::count(wanted.begin(), wanted.end(), tags[i]) > 0} << i;
    }
#endif
    bits |= byte << 8 * k;
  }
  return bits;
}

#ifdef CAGECORE_X86
template <int usual>
CAGECORE_AVX2 std::uint32_t match_tags(const Tags& wanted, const std::array<const Tags*, 4>& waters,
                                       std::true_type) {
  const __m256i own_lanes = _mm256_setr_epi64x(0xffff, 0, 0xffff, 0);
  __m256i tags[2], found[2] = {own_lanes, own_lanes};
  for (int k = 0; k < 2; ++k) {
    tags[k] = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(waters[k + 2]),
                                  reinterpret_cast<const __m128i*>(waters[k]));
  }
  for (int i = 0; i < 8 && (i != usual || wanted[i] != 0); ++i) {
    const __m256i tag = _mm256_set1_epi16(short(wanted[i]));
    for (int k = 0; k < 2; ++k) found[k] |= _mm256_cmpeq_epi16(tags[k], tag);
  }
  // Only a tag has its top bit set.
  return _mm256_movemask_epi8(_mm256_packs_epi16(found[0] & tags[0], found[1] & tags[1])) ^
         crowded_bits;
}
#endif

inline Array<Tags> find_tags(Run& run, const Bonds& bonds) {
  Array<Tags> all(bonds.darts.size());
  for_each_tile<1>(run, all.size(), [&, rows = all.data()](Tile water) {
    const Span<Dart> row = bonds.darts[water.first];
    Tags& tags = rows[water.first] = {};
    if (row.size() >= tags.size()) return;
    tags[0] = tag_of(water.first);
    for_each_port(row.size(), [&](Port port, bool exists) {
      tags[1 + port] = tag_of(row[port].water) & -int{exists};
    });
  });
  return all;
}

}  // namespace cagecore
