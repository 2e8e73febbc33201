// From a frame to its rings, by the settings of a search.
#pragma once

#include "cagecore/network/additives.hpp"
#include "cagecore/network/neighbours.hpp"
#include "cagecore/network/ring_filter.hpp"

namespace cagecore {

struct NetworkOptions {
  double angle;  // degrees; 180 for bonds by distance alone
  double block_size;
  int min_ring, max_ring;
  bool chords;  // whether rings with a chord are wanted
  bool filtered;
  RingFilter filter;
};

// Between the waters, and to and between any additives.
std::shared_ptr<const Bonds> find_hydrogen_bonds(Run& run, Neighbours& neighbours,
                                                 const AdditiveAtoms& additives,
                                                 const NetworkOptions& options);

Rings find_filtered_rings(Run& run, std::shared_ptr<const Bonds> bonds,
                          const NetworkOptions& options);

}  // namespace cagecore
