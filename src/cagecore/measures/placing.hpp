// Which periodic image of each cage to draw, so that clusters are whole and lie in the box.
#pragma once

#include "cagecore/measures/cage_table.hpp"

namespace cagecore {

// For each cage of the table, the box vectors that move it there. Each cluster of the chosen cages
// gets its middle in the box that starts at `corner`. Along an axis where a cluster meets its own
// image, each of its cages is in the box. Unless they `are_linked`, each cage is a cluster.
Array<Vec3> place_clusters(Run& run, CageTable& table, Span<Index> chosen, Vec3 corner,
                           bool are_linked);

}  // namespace cagecore
