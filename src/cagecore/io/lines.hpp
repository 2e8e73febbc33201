// Lines in a buffer of text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "cagecore/parallel/run.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace cagecore {

struct LineCount {
  std::size_t lines, bytes;
};

// The first `most` lines that end in a newline, or as many as there are.
LineCount count_lines(std::string_view text, std::size_t most);
LineCount count_lines(Run& run, std::string_view text, std::size_t most);

// Takes the next line off `text`, without its newline.
inline std::string_view take_line(std::string_view& text) {
  const std::size_t length = std::min(text.find('\n'), text.size());
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(std::min(length + 1, text.size()));
  return line;
}

// A bit for each of the 16 characters from `at` that is one of these.
template <class... Characters>
unsigned places_of(const char* at, Characters... characters) {
#ifdef __SSE2__
  const __m128i text = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
  return (_mm_movemask_epi8(_mm_cmpeq_epi8(text, _mm_set1_epi8(characters))) | ...);
#else
  unsigned places = 0;
  for (int i = 0; i < 16; ++i) places |= unsigned{((at[i] == characters) || ...)} << i;
  return places;
#endif
}

// The start of a line in quotes, as printable ASCII, for a message.
std::string quoted(std::string_view line);

}  // namespace cagecore
