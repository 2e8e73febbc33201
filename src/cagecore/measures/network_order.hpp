// The order of the network round each water: tetrahedral order, bonds, rings, half-cages and DHOP.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// Adds "network".
// Errington and Debenedetti's q of each water, by the caller's numbering.
Array<double> tetrahedral_orders(Run& run, CageTable& table);

// For each water, the chordless rings through it.
Array<double> count_rings_through(const Rings& rings, std::size_t n_waters);

void record_network(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
