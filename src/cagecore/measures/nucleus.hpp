// The quantities of one nucleus (FSICA's Table 7), from sums that its pieces can add to.
#pragma once

#include <set>

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// Over some cages.
struct CageSums {
  // The cages of one class, and their types.
  struct Class {
    double cages = 0;
    std::set<CageType> types;
  };

  Class incomplete, complete, standard;
  double occupied = 0, volume = 0;
  double surface_area = 0;  // of the faces that no two cages share
  LinkCounts links{};       // each cage has half of each of its links

  double cages() const { return incomplete.cages + complete.cages; }
  // Two or more cages, of which one at least is complete.
  bool make_nucleus() const { return cages() > 1 && complete.cages > 0; }
  // All but the links.
  void add(Run& run, CageTable& table, Span<Index> chosen);
  void add(const CageSums& other);
};

// The molecules of a cluster, each counted once.
struct MoleculeCounts {
  double waters = 0, guests = 0;
  double adsorbed = 0;  // and inside no cage of the frame
  double radius = NAN;  // to the furthest water from their mean; NaN if it reaches round the box
};

void record_nucleus(const CageSums& sums, const MoleculeCounts& molecules, Record& out);

}  // namespace cagecore
