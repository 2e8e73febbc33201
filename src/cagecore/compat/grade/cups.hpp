// GRADE's cups. Pentagons and hexagons are numbered apart, yet their numbers are compared as if
// they were not.
#pragma once

#include "cagecore/compat/grade/touches.hpp"

namespace cagecore::grade {

// A base with N edges, then its N sides, which are pentagons.
template <std::size_t N>
using Cup = std::array<Index, N + 1>;

// In lexicographic order, with only the first for each set of numbers.
struct Cups {
  std::vector<Cup<5>> on_pentagons;
  std::vector<Cup<6>> on_hexagons;
};

Cups find_cups(Run& run, const Rings& rings, const Touches& touches);

}  // namespace cagecore::grade
