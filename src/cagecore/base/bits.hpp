// Sets of small numbers, held as the bits of a word.
#pragma once

#include <cstdint>

namespace cagecore {

// The lowest member of a set that is not empty.
inline int lowest_bit(std::uint64_t bits) {
#ifdef __GNUC__
  return __builtin_ctzll(bits);
#else
  int bit = 0;
  while (!(bits >> bit & 1)) ++bit;
  return bit;
#endif
}

}  // namespace cagecore
