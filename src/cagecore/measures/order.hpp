// Order parameters that need no cages.
#pragma once

#include "cagecore/measures/mcg.hpp"

namespace cagecore {

// In the order of OVITO's structure types 0 to 5.
enum class Chill : std::uint8_t {
  other,
  hexagonal_ice,
  cubic_ice,
  interfacial_ice,
  hydrate,
  interfacial_hydrate
};
[[maybe_unused]] constexpr std::array chill_names{
    "other", "hexagonal_ice", "cubic_ice", "interfacial_ice", "hydrate", "interfacial_hydrate"};

inline bool is_bulk_ice(Chill one) {
  return one == Chill::hexagonal_ice || one == Chill::cubic_ice;
}

// From the numbers of a water's four bonds that are staggered and eclipsed.
inline Chill classify_chill(int staggered, int eclipsed) {
  // A table, since a branch on these would be mispredicted.
  using C = Chill;
  static constexpr C classes[5][5] = {
      {C::other, C::other, C::other, C::interfacial_hydrate, C::hydrate},
      {C::other, C::other, C::other, C::interfacial_hydrate},
      {C::interfacial_ice, C::interfacial_ice, C::interfacial_ice},
      {C::interfacial_ice, C::hexagonal_ice},
      {C::cubic_ice}};
  return classes[staggered][eclipsed];
}

// The arrays go by the caller's numbering, with NaN where a value is undefined.
struct OrderParameters {
  // For each water, whose neighbours are all oxygens within the cutoff.
  Array<double> f3;  // Báez and Clancy's angular order parameter
  Array<double> f4;  // the mean over the water's pairs; empty without hydrogens
  Array<Index> n_neighbours;
  Array<Chill> chill;  // Nguyen and Molinero's CHILL+

  GuestLinks guest_links;

  // Adds the frame's means and counts.
  void summarise(Run& run, Record& out) const;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("f3", f3);
    visit("f4", f4);
    visit("chill", chill);
    visit("guest_links", guest_links.counts);
  }
};

OrderParameters measure_order(Run& run, Neighbours& neighbours, const McgLimits& limits);
// Without the guests' links.
OrderParameters measure_water_order(Run& run, Neighbours& neighbours);

// Flags for some waters and their neighbours, from flags for those alone, by the caller's
// numbering.
Array<std::uint8_t> with_neighbours(Run& run, const Bonds& pairs, Span<std::uint8_t> chosen);

// Adds "order", and with the option "profile" that too.
void record_order(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
