// Sets of linked cages.
#pragma once

#include "cagecore/measures/links.hpp"

namespace cagecore {

struct Cluster {
  double waters;
  double surface_area;  // of the faces that no two cages share
  double radius;        // to the furthest water from their mean; NaN if it reaches round the box
};

// Clusters are numbered in the order of their first cages.
struct Clusters {
  Array<Index> cluster_of;
  Array<Cluster> each;
  Ragged<Index> cages;  // one row per cluster
};

Clusters find_clusters(Run& run, const Cages& cages, const Links& links, Span<double> face_areas);

}  // namespace cagecore
