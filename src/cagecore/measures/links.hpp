// Cages that share a face, the crystal structures that their links belong to, and their clusters.
#pragma once

#include "cagecore/measures/isomers.hpp"

namespace cagecore {

// `boundary` is for a cage with links of more than one crystal structure.
enum class Structure : std::uint8_t { amorphous, sI, sII, sH, boundary };

// Two cages are linked once, however many faces they share; in a small box, once for each image.
struct Links {
  Array<Index> pairs;              // two cages a link
  Array<Shift> shifts;             // of the second cage
  Array<std::uint8_t> face_sizes;  // of the largest face shared
  Array<Structure> structures;     // of each link
  Array<Structure> cage_structures;
  Ragged<std::uint8_t> shared;  // for each cage, whether each of its faces is shared

  // Those with a row a link.
  auto columns() { return std::tie(pairs, shifts, face_sizes, structures); }
};

Links find_links(Run& run, const Cages& cages, const Isomers& isomers);

// Laid out as a row of an (n, 3) array of doubles.
struct Cluster {
  double waters;
  double surface_area;  // of the faces that no two cages share
  double radius;        // to the furthest water from their mean; NaN if it reaches round the box
};

struct Clusters {
  Array<Index> cluster_of;  // numbered in the order of their first cages
  Array<Cluster> each;
};

Clusters find_clusters(Run& run, const Cages& cages, const Links& links);

}  // namespace cagecore
