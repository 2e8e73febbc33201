// Runs of .gro atom lines as GROMACS writes them, with a line's three numbers read at once.
#pragma once

#include <string_view>

#include "cagecore/base/simd.hpp"
#include "cagecore/geometry/vec3.hpp"
#include "cagecore/io/numbers.hpp"

#ifdef CAGECORE_X86
#include "cagecore/base/intrinsics.hpp"

namespace cagecore {

// Calls visit(line, point) for the lines at the start of `text` that are `length` long with their
// newline, and have three fields of "%8.3f" from column 21. The numbers are as read_8_3 gives them.
// Returns how many bytes those lines are; the last line of the text may be left over.
template <class Visit>
CAGECORE_AVX2 inline std::size_t scan_gro_lanes(std::string_view text, std::size_t length,
                                                int power, Visit visit) {
  if (length < 45 || length > 76) return 0;
  const __m256d divisor = _mm256_set1_pd(powers_of_ten[3 - power]);
  const __m256i newline = _mm256_set1_epi8('\n');
  std::size_t done = 0;
  for (; done + std::max<std::size_t>(length, 52) <= text.size(); done += length) {
    const char* const line = text.data() + done;
    const __m256i head = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(line));
    const __m256i fields = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(line + 20));
    const __m256i tail = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(line + length - 32));
    const __m256i values = _mm256_sub_epi8(fields, _mm256_set1_epi8('0'));
    const __m256i is_digit =
        _mm256_cmpeq_epi8(_mm256_min_epu8(values, _mm256_set1_epi8(9)), values);
    const __m256i is_minus = _mm256_cmpeq_epi8(fields, _mm256_set1_epi8('-'));
    const __m256i is_filler = _mm256_cmpeq_epi8(fields, _mm256_set1_epi64x(0x2020202e20202020));

    // A bit a character. Of each field's eight, three may be blank, and the fifth is the point.
    const unsigned digits = _mm256_movemask_epi8(is_digit),
                   fillers = _mm256_movemask_epi8(is_filler);
    const unsigned marked = digits | _mm256_movemask_epi8(is_minus);
    const unsigned faults = ((digits ^ 0xe8e8e8) & 0x1e8e8e8) | (~fillers & 0x101010) |
                            (~(marked | fillers) & 0x070707) |
                            ((marked & 0x070707) << 1 & ~digits) |
                            _mm256_movemask_epi8(_mm256_cmpeq_epi8(head, newline)) |
                            (_mm256_movemask_epi8(_mm256_cmpeq_epi8(tail, newline)) ^ 0x80000000);
    if (faults != 0) break;

    const __m256i pairs = _mm256_maddubs_epi16(_mm256_and_si256(values, is_digit),
                                               _mm256_set1_epi64x(0x010a0100010a010a));
    const __m256i parts = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00010064));
    const __m256i whole =
        _mm256_madd_epi16(_mm256_packus_epi32(parts, parts), _mm256_set1_epi32(0x000103e8));
    const __m128i thousandths = _mm256_castsi256_si128(_mm256_permute4x64_epi64(whole, 8));
    const __m256d positive =
        _mm256_castsi256_pd(_mm256_cmpeq_epi64(is_minus, _mm256_setzero_si256()));
    const __m256d point = _mm256_or_pd(_mm256_cvtepi32_pd(thousandths) / divisor,
                                       _mm256_andnot_pd(positive, _mm256_set1_pd(-0.0)));
    visit(line, Vec3{point[0], point[1], point[2]});
  }
  return done;
}

}  // namespace cagecore
#endif
