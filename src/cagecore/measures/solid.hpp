// The solid waters of a frame, and the fronts of a slab of them.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// A flag for each water, by the rule of the option "solid".
const Array<std::uint8_t>& solid_waters(Run& run, const MeasureInput& input);
// The largest cluster of those, by the caller's numbering. It may be empty.
const Piece& largest_solid(Run& run, const MeasureInput& input);

// Adds "solid", by the rule of the option of that name; with the option "profile", its fronts too.
void record_solid(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
