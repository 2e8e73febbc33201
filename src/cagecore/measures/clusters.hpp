// Sets of linked cages, and their molecules.
#pragma once

#include "cagecore/measures/guests.hpp"
#include "cagecore/measures/links.hpp"

namespace cagecore {

class CageTable;

// Clusters are numbered in the order of their first cages.
struct Clusters {
  Array<Index> cluster_of;
  Ragged<Index> cages;      // one row per cluster, breadth first from its lowest cage
  Array<Vec3> moves;        // each puts a cage next to the one that it was reached from
  std::vector<bool> wraps;  // whether a cluster is linked to another image of itself

  std::size_t size() const { return cages.size(); }
};

// With `chosen`, a flag for each cage, the others are in no cluster and join none.
Clusters find_clusters(Run& run, const Cages& cages, const Links& links,
                       Span<std::uint8_t> chosen = {});

// For drawing. A cage that is not chosen has no_index, and its own centre.
struct WholeClusters {
  Array<Index> cluster_of;
  Array<Vec3> centres;
};

WholeClusters join_clusters(Run& run, CageTable& table, Span<std::uint8_t> chosen);

// A water of a cluster, in one image.
struct PlacedWater {
  std::int64_t number;
  Vec3 position;
};

// Each image of each water of a whole cluster, by the caller's numbering.
Array<PlacedWater> place_waters(const Cages& cages, const Clusters& clusters, Index cluster);
// Leaves each image of each water once.
void drop_repeated_images(Array<PlacedWater>& waters);

// Lists the molecules of one cluster after another, each once and by the caller's numbering.
class ClusterMembers {
 public:
  ClusterMembers(Run& run, CageTable& table, const Clusters& clusters);

  void list(Index cluster);

  Array<Index> waters, guests;
  Array<Index> adsorbed;  // and inside no cage of the frame

 private:
  const Cages& cages_;
  const Occupants& occupants_;
  const Clusters& clusters_;
  Array<Index> water_met_in_, guest_met_in_, adsorbed_in_;  // the last cluster that had each
  Array<std::uint8_t> is_inside_;                           // by guest
};

}  // namespace cagecore
