// Order parameters that need no cages.
#pragma once

#include "cagecore/network/neighbours.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

// In the order of OVITO's structure types 0 to 5.
enum class Chill : std::uint8_t {
  other,
  hexagonal_ice,
  cubic_ice,
  interfacial_ice,
  hydrate,
  interfacial_hydrate
};
inline constexpr std::array chill_names{"other",           "hexagonal_ice", "cubic_ice",
                                        "interfacial_ice", "hydrate",       "interfacial_hydrate"};

// The arrays go by the caller's numbering, with NaN where a value is undefined.
struct OrderParameters {
  // For each water, whose neighbours are all oxygens within the cutoff.
  Array<double> f3;  // Báez and Clancy's angular order parameter
  Array<double> f4;  // the mean over the water's pairs; empty without hydrogens
  Array<Index> n_neighbours;
  Array<Chill> chill;  // Nguyen and Molinero's CHILL+

  // Mutually coordinated guests (Barnes et al., J. Chem. Phys. 140, 164506, 2014).
  Array<Index> guest_links;
  // The largest connected set of guests that each have at least one link, and at least three.
  Index mcg1 = 0, mcg3 = 0;

  // Adds the frame's means and counts.
  void summarise(Record& out) const;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("f3", f3);
    visit("f4", f4);
    visit("chill", chill);
    visit("guest_links", guest_links);
  }
};

OrderParameters measure_order(Run& run, Neighbours& neighbours);

// Adds "order", and with the option "profile" that too.
void record_order(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
