// The two finders of standard edge-saturated cages. Both return all of them, less repeats.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Iterative cup overlap (Hao et al., J. Phys. Chem. B 125, 1282, 2021).
Cages find_cages_ico(Run& run, const Rings& rings, int chords);

// Hierarchical topology of rings (Liu et al., Nanotechnol. Rev. 11, 699, 2022).
Cages find_cages_htr(Run& run, const Rings& rings, int chords);

// Every SEC, repeats included.
Surfaces find_sec_candidates(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
