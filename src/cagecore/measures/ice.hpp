// The cages of ice I (Haji-Akbari and Debenedetti, PNAS 112, 10582, 2015), and CHILL+ by the rule
// of its paper.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// A bit for being in a hexagonal cage, and one for a double-diamond cage.
enum class IceClass : std::uint8_t { other, hexagonal, cubic, mixed };
[[maybe_unused]] constexpr std::array ice_class_names{"other", "hexagonal", "cubic", "mixed"};

// Adds "ice".
void record_ice(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
