// HTR's ring growth (Liu et al., Nanotechnol. Rev. 11, 699, 2022).
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Every SEC with at most `chords` faces that have one, repeats included.
Surfaces grow_secs(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
