// The solid waters of a frame, and the fronts of a slab of them.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// Adds "solid", by the rule of the option of that name; with the option "profile", its fronts too.
void record_solid(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
