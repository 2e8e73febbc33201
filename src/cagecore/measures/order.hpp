// Order parameters that need no cages.
#pragma once

#include "cagecore/network/bonds.hpp"

namespace cagecore {

enum class Chill : std::uint8_t {
  other,
  hexagonal_ice,
  cubic_ice,
  interfacial_ice,
  hydrate,
  interfacial_hydrate
};

// A value for each water, by the caller's numbering; NaN where it is undefined.
struct WaterOrder {
  Array<double> f3;  // Báez and Clancy's angular order parameter
  Array<double> f4;  // the mean over the water's pairs; empty without hydrogens
  Array<Index> neighbours;
  Array<Chill> chill;  // Nguyen and Molinero's CHILL+
};

// Neighbours are all oxygens within `cutoff`, whatever their hydrogens do.
WaterOrder find_water_order(Run& run, Span<Vec3> oxygens, Span<Vec3> hydrogens, const Box& box,
                            double cutoff);

// Mutually coordinated guests (Barnes et al., J. Chem. Phys. 140, 164506, 2014).
struct GuestOrder {
  Array<Index> links;  // of each guest
  // The largest connected set of guests that each have at least one link, and at least three.
  Index mcg1 = 0, mcg3 = 0;
};

GuestOrder find_guest_order(Run& run, Span<Vec3> guests, Span<Vec3> oxygens, const Box& box);

}  // namespace cagecore
