// Digests that are stored in results, and so must never change.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cagecore/base/array.hpp"

namespace cagecore {

// The first 64 bits of the SHA-256 of a text (FIPS 180-4), as hexadecimal digits.
std::string sha256_prefix(std::string_view text);

// Carries a checksum on over the bits of some numbers. It detects accidents, not forgeries.
std::uint64_t checksum(Span<double> numbers, std::uint64_t so_far);

// One round of a hash: a bijection in which each bit of the input reaches most of the output.
inline std::uint64_t mix_bits(std::uint64_t bits) {
  bits *= 0x9e3779b97f4a7c15;
  return bits ^ bits >> 32;
}

}  // namespace cagecore
