// Sets of small numbers, held as bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "cagecore/base/compiler.hpp"

namespace cagecore {

// The lowest member of a set that is not empty.
inline int lowest_bit(std::uint64_t bits) {
#ifdef CAGECORE_GNU
  return __builtin_ctzll(bits);
#else
  int bit = 0;
  while (!(bits >> bit & 1)) ++bit;
  return bit;
#endif
}

// The bits that a number needs, which is none for zero.
inline int bit_length(std::uint64_t value) {
#ifdef CAGECORE_GNU
  return value == 0 ? 0 : 64 - __builtin_clzll(value);
#else
  int bits = 0;
  for (; value != 0; value >>= 1) ++bits;
  return bits;
#endif
}

// A set of numbers below `capacity`. Unlike std::bitset, it can list its members quickly.
template <std::size_t capacity>
struct Bits {
  std::array<std::uint64_t, capacity / 64> words;

  static Bits of(std::size_t member) {
    Bits set{};
    set.words[member % capacity / 64] = std::uint64_t{1} << member % 64;
    return set;
  }
  static Bits below(std::size_t limit) {
    Bits set = of(limit);
    for (std::size_t i = 0; i <= limit % capacity / 64; ++i) --set.words[i];
    return set;
  }

  Bits& operator|=(const Bits& other) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
    return *this;
  }
  Bits without(Bits other) const {
    for (std::size_t i = 0; i < words.size(); ++i) other.words[i] = words[i] & ~other.words[i];
    return other;
  }
  friend Bits operator|(Bits a, const Bits& b) { return a |= b; }
  friend Bits operator&(const Bits& a, const Bits& b) { return a.without(a.without(b)); }
  friend bool operator==(const Bits& a, const Bits& b) { return a.words == b.words; }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t i = 0; i < words.size(); ++i) {
      for (std::uint64_t left = words[i]; left != 0; left &= left - 1)
        visit(64 * i + lowest_bit(left));
    }
  }
};

}  // namespace cagecore
