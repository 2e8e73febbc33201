// Iterative cup overlap.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Every SEC, repeats included.
Surfaces find_sec_candidates(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
