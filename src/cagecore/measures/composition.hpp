// What the cages hold: their fillings, the hydration number, mass fractions and selectivities.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// For each cage, its guests in words: "CH4", "2 H2", "H2 + THF" or "empty".
Column find_fillings(Run& run, CageTable& table);

void record_composition(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
