// Steinhardt's bond order q_l, and Lechner and Dellago's average of it.
#pragma once

#include "cagecore/network/neighbours.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

constexpr int max_degree = 12;

// The neighbours of each water, by its site in the frame's cell list.
struct NeighbourShells {
  Ragged<Index> sites;
  Array<Vec3> directions;  // a unit vector for each of those

  auto columns() { return std::tie(sites, directions); }
};

// All oxygens within `cutoff` ångström, which may be more than a network of bonds could hold.
NeighbourShells find_shells(Run& run, Neighbours& neighbours, double cutoff);

// By the caller's numbering, with NaN for a water that has no neighbour.
struct Steinhardt {
  Array<double> q, qbar;
};

// `order` is that of the sites.
Steinhardt measure_steinhardt(Run& run, const NeighbourShells& shells, Span<Index> order,
                              int degree);

// Adds "steinhardt", for each degree l that has an option "degrees.l".
void record_steinhardt(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
