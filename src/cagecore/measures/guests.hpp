// Which molecules are in and on which cages.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Each has a row a cage, ascending.
struct Occupants {
  Ragged<Index> guests;    // whose centres are inside the cage
  Ragged<Index> waters;    // likewise, by the caller's numbering
  Ragged<Index> adsorbed;  // guests within 3 Å of the point 3 Å outside the centre of a face

  auto columns() { return std::tie(guests, waters, adsorbed); }
};

Occupants find_occupants(Run& run, const Cages& cages, Span<Vec3> guests);

// For each of `centres`, the number of `points` within `radius`.
Array<Index> count_near(Run& run, Span<Vec3> centres, Span<Vec3> points, const Box& box,
                        double radius);

}  // namespace cagecore
