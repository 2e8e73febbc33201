// The four nearest oxygens of each water, however far they are.
#pragma once

#include "cagecore/network/neighbours.hpp"

namespace cagecore {

struct FourNearest {
  std::array<Index, 4> sites;      // nearest first, with no_index for each that is lacking
  std::array<Vec3, 4> directions;  // unit vectors

  bool is_whole() const { return sites[3] != no_index; }
};

// By the sites of the frame's cell list. A frame of under five waters is searched only within the
// cutoff, as a crystal's cell needs: any further, it has nothing but images of the same waters.
Array<FourNearest> find_four_nearest(Run& run, Neighbours& neighbours);

}  // namespace cagecore
