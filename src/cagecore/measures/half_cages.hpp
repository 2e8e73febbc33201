// Half-cages: the cups of chordless rings that belong to no cage.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// Adds "half_cages" and "half_cage_types". A type names all the rings of the cup. Cups that their
// rings do not curve, such as the sheets of hexagons in ice, are no part of any cage and left out.
void record_half_cages(Run& run, const MeasureInput& input, Record& out);

}  // namespace cagecore
