// Repeats: candidates that wrap the same void in slightly different ways.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Two candidates are rivals if their centres are within 2.82 Å and they share more than half of the
// smaller one's waters. One is a repeat if a rival has a higher rank; or else a higher
// `cage_degree` (FSICA's ζC, 1 for every complete cage); or else a shorter mean edge.
Array<std::uint8_t> find_repeats(Run& run, const Sites& sites, const Surfaces& candidates,
                                 Span<Vec3> centres, Span<double> cage_degrees);

}  // namespace cagecore
