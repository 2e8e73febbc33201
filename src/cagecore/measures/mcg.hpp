// Mutually coordinated guests (Barnes et al., J. Chem. Phys. 140, 164506, 2014).
#pragma once

#include <map>
#include <string>

#include "cagecore/network/neighbours.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

// By the caller's numbering.
struct GuestLinks {
  Array<Index> pairs;       // two guests a link
  Array<Index> counts;      // of each guest's links
  bool has_guests = false;  // that count, as ions do not
};

// Two guests within `guest_reach` are linked by so many waters that are within `water_reach` of
// both, and within `angle` of the line between them. In ångström and degrees.
struct McgLimits {
  double guest_reach, water_reach, angle;
  unsigned least_waters, most_waters;

  // From the options of the measure "order".
  explicit McgLimits(const std::map<std::string, double>& options);
};

GuestLinks find_guest_links(Run& run, Neighbours& neighbours, const McgLimits& limits);

// Adds "mcg" and "mcg3": the largest connected set of guests that each have at least one link, and
// at least three. They are null without guests. Unless `chosen` is empty, it flags the guests that
// may be in a set.
void record_mcg(Run& run, const GuestLinks& links, Span<std::uint8_t> chosen, Record& out);

// For a frame that is larger than memory. They are added to "order" after the last block.
void add_block_to_mcg(Run& run, const GuestLinks& links, const MeasureInput& input);

}  // namespace cagecore
