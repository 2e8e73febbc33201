#include "cagecore/measures/nuclei.hpp"

#include "cagecore/measures/clusters.hpp"
#include "cagecore/measures/nuclei_by_blocks.hpp"
#include "cagecore/measures/nucleus.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

class Nuclei {
 public:
  Nuclei(Run& run, CageTable& table)
      : run_(run),
        table_(table),
        clusters_(table.clusters(run)),
        members_(run, table, clusters_),
        links_(clusters_.size()) {
    for (Index cluster = 0; cluster < clusters_.size(); ++cluster) {
      const Span<Index> cages = clusters_.cages[cluster];
      auto complete = [&](Index cage) { return table.cages.kinds[cage] != Kind::fsic; };
      if (cages.size() > 1 && std::any_of(cages.begin(), cages.end(), complete)) {
        ranked_.push_back({cluster, count_molecules(cluster)});
      }
    }
    auto size_of = [&](const Nucleus& one) {
      return std::pair(clusters_.cages[one.cluster].size(), one.molecules.waters);
    };
    sort_stably(ranked_,
                [&](const Nucleus& a, const Nucleus& b) { return size_of(a) > size_of(b); });
    const Links& links = table.links(run);
    for (std::size_t link = 0; link < links.structures.size(); ++link) {
      const Index cluster = clusters_.cluster_of[links.pairs[2 * link]];
      if (cluster == no_index || cluster != clusters_.cluster_of[links.pairs[2 * link + 1]])
        continue;
      ++links_[cluster][std::size_t(links.structures[link])];
    }
  }

  const Clusters& clusters() const { return clusters_; }
  std::size_t size() const { return ranked_.size(); }

  // The largest nucleus has rank 0.
  Index cluster_of(std::size_t rank) const { return ranked_[rank].cluster; }
  void describe(std::size_t rank, Record& out) {
    auto [cluster, molecules] = ranked_[rank];
    if (!clusters_.wraps[cluster]) {
      Array<PlacedWater> waters = place_waters(table_.cages, clusters_, cluster);
      molecules.measure_extent(table_.frame(), [&](auto visit) {
        for (const PlacedWater& water : waters) visit(water.position);
      });
    }
    CageSums sums;
    sums.add(run_, table_, clusters_.cages[cluster]);
    sums.links = links_[cluster];
    record_nucleus(sums, molecules, out);
  }

 private:
  struct Nucleus {
    Index cluster;
    MoleculeCounts molecules;
  };

  MoleculeCounts count_molecules(Index cluster) {
    members_.list(cluster);
    return {double(members_.waters.size()), double(members_.guests.size()),
            double(members_.adsorbed.size())};
  }

  Run& run_;
  CageTable& table_;
  const Clusters& clusters_;
  ClusterMembers members_;
  std::vector<LinkCounts> links_;  // by cluster
  std::vector<Nucleus> ranked_;    // by their cages and then their waters
};

}  // namespace

RecordColumns describe_nuclei(Run& run, CageTable& table, std::size_t most) {
  Nuclei nuclei(run, table);
  RecordJoiner records;
  for (std::size_t rank = 0; rank < std::min(most, nuclei.size()); ++rank) {
    Record record;
    nuclei.describe(rank, record);
    record.add_count("cluster", nuclei.cluster_of(rank));
    records.add(record.as_columns());
  }
  return std::move(records.joined);
}

void record_clusters(Run& run, const MeasureInput& input, Record& record) {
  Record& out = record.object("clusters");
  if (input.block) return add_block_to_nuclei(run, input);
  Nuclei nuclei(run, input.table);
  const Ragged<Index>& members = nuclei.clusters().cages;
  std::size_t largest = 0;
  for (std::size_t k = 0; k < members.size(); ++k) largest = std::max(largest, members[k].size());
  out.add_count("count", members.size());
  out.add_count("largest", largest);
  out.add_count("nuclei", nuclei.size());
  if (nuclei.size() == 0) return out.set_real("nucleus", NAN);
  nuclei.describe(0, out.object("nucleus"));
}

}  // namespace cagecore
