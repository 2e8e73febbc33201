// Some of the cages, laid out for a viewer. The work is in proportion to those chosen.
#pragma once

#include "cagecore/cages/cages.hpp"
#include "cagecore/geometry/frame.hpp"

namespace cagecore {

// An atom is a water in one of the periodic images in which the cages need it. Atoms ascend by
// water, in the caller's numbering, and then by image.
struct Drawing {
  Array<Index> waters, cage_of;  // of each atom; the cage is the first that has it
  Array<Vec3> positions;
  Array<Index> edges;  // pairs of atoms; a shared edge is listed for every cage
};

// Each cage is whole, with its lowest water where the frame has it, but for any `moves`: whole box
// vectors for each of the chosen. `chosen` ascends.
Drawing draw_cages(Run& run, const Cages& cages, Span<Index> chosen, Span<Vec3> moves,
                   const Frame& frame);

}  // namespace cagecore
