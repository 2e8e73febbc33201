// Which molecules are in and on which cages.
#pragma once

#include "cagecore/measures/shape.hpp"
#include "cagecore/network/neighbours.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

// Each has one row per cage. An additive is in none.
struct Occupants {
  Ragged<Index> guests;  // whose centres are inside the cage, ascending
  Ragged<Index> waters;  // likewise, by the caller's numbering
  // The guests within 3 Å of the point 3 Å outside the centre of a face, once for each image.
  Ragged<Index> adsorbed;

  auto columns() { return std::tie(guests, waters, adsorbed); }
};

Occupants find_occupants(Run& run, const Cages& cages, const Shapes& shapes,
                         Neighbours& neighbours);

// FSICA's classes, and ours for a molecule that may be part of a wall and for an ion in no cage.
enum class GuestClass : std::uint8_t { guest, adsorbed, aqueous, gaseous, additive, ion };
[[maybe_unused]] constexpr std::array guest_class_names{"guest",   "adsorbed", "aqueous",
                                                        "gaseous", "additive", "ion"};

// Each guest's class, if only the chosen cages count.
Array<GuestClass> classify_guests(Run& run, const Occupants& occupants, Span<Index> chosen,
                                  Neighbours& neighbours);

void record_guests(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
