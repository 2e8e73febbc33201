// Rice coding of whole numbers that are mostly small. docs/results.md specifies the bits.
#pragma once

#include <cstdint>

#include "cagecore/base/array.hpp"

namespace cagecore {

// Appends the differences of `values` from `previous`, which is as long, or empty for zeros. Each
// difference must be under 2^54 in size.
void rice_encode(Span<std::int64_t> values, Span<std::int64_t> previous,
                 Array<std::uint8_t>& bytes);

// The way back. Trusts nothing: throws Damaged unless the bytes hold `count` numbers.
Array<std::int64_t> rice_decode(Span<std::uint8_t> bytes, std::size_t count,
                                Span<std::int64_t> previous);

}  // namespace cagecore
