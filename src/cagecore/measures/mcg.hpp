// Mutually coordinated guests (Barnes et al., J. Chem. Phys. 140, 164506, 2014).
#pragma once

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

GuestLinks find_guest_links(Run& run, Neighbours& neighbours);

// Adds "mcg" and "mcg3": the largest connected set of guests that each have at least one link, and
// at least three. They are null without guests.
void record_mcg(Run& run, const GuestLinks& links, Record& out);

// For a frame that is larger than memory. They are added to "order" after the last block.
void add_block_to_mcg(Run& run, const GuestLinks& links, const MeasureInput& input);

}  // namespace cagecore
