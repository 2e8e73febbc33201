#include "cagecore/measures/nuclei.hpp"

#include <numeric>
#include <set>

#include "cagecore/measures/clusters.hpp"

namespace cagecore {
namespace {

class Nuclei {
 public:
  Nuclei(Run& run, CageTable& table)
      : run_(run),
        table_(table),
        clusters_(find_clusters(run, table.cages, table.links(run), table.face_areas(run))),
        links_(clusters_.each.size()) {
    for (Index cluster = 0; cluster < clusters_.each.size(); ++cluster) {
      const Span<Index> cages = clusters_.cages[cluster];
      auto complete = [&](Index cage) { return table.cages.kinds[cage] != Kind::fsic; };
      if (cages.size() > 1 && std::any_of(cages.begin(), cages.end(), complete)) {
        ranked_.push_back(cluster);
      }
    }
    auto size_of = [&](Index k) {
      return std::pair(clusters_.cages[k].size(), clusters_.each[k].waters);
    };
    std::stable_sort(ranked_.begin(), ranked_.end(),
                     [&](Index a, Index b) { return size_of(a) > size_of(b); });
    const Links& links = table.links(run);
    for (std::size_t link = 0; link < links.structures.size(); ++link) {
      ++links_[clusters_.cluster_of[links.pairs[2 * link]]][std::size_t(links.structures[link])];
    }
  }

  const Clusters& clusters() const { return clusters_; }
  std::size_t size() const { return ranked_.size(); }

  // The largest nucleus has rank 0.
  void describe(std::size_t rank, Record& out) {
    const Index number = ranked_[rank];
    const Cluster& cluster = clusters_.each[number];
    const Span<Index> cages = clusters_.cages[number];
    const Array<Kind>& kinds = table_.cages.kinds;
    const Isomers& isomers = table_.isomers(run_);
    out.add_count("cages", cages.size());
    count(cages, "incomplete", out, [&](Index cage) { return kinds[cage] == Kind::fsic; });
    count(cages, "complete", out, [&](Index cage) { return kinds[cage] != Kind::fsic; });
    count(cages, "standard", out,
          [&](Index cage) { return isomers.standard(cage) != Standard::none; });

    const Occupants& occupants = table_.occupants(run_);
    const Array<Shape>& shapes = table_.shapes(run_);
    if (guests_.empty()) {
      guests_.resize(table_.frame().guests.size());
      for (const Index guest : occupants.guests.values) guests_[guest].is_inside = true;
    }
    double occupied = 0, volume = 0, inside = 0, adsorbed = 0;
    auto is_new = [&](Index guest) {
      return std::exchange(guests_[guest].seen_in, number) != number;
    };
    for (const Index cage : cages) {
      occupied += !occupants.guests[cage].empty();
      volume += shapes[cage].volume;
      for (const Index guest : occupants.guests[cage]) inside += is_new(guest);
      for (const Index guest : occupants.adsorbed[cage]) {
        adsorbed += !guests_[guest].is_inside && is_new(guest);
      }
    }
    const LinkCounts& links = links_[number];
    out.add_mean("occupancy", occupied, cages.size());
    out.set_real("specific_surface", cluster.surface_area / volume);
    out.set_real("radius", cluster.radius);
    out.add_count("waters", cluster.waters);
    out.add_count("guests", inside);
    out.add_count("adsorbed", adsorbed);
    out.add_mean("links_per_cage", std::accumulate(links.begin(), links.end(), 0.0), cages.size());
    record_crystallinity(links, out);
  }

 private:
  struct Guest {
    bool is_inside = false;    // any cage of the frame
    Index seen_in = no_index;  // the last cluster that counted it
  };

  // Adds the number of the cages that pass, and of their types.
  template <class Test>
  void count(Span<Index> cages, const std::string& key, Record& out, Test test) const {
    std::set<Index> types;
    double passed = 0;
    for (const Index cage : cages) {
      if (!test(cage)) continue;
      types.insert(table_.cages.type_of[cage]);
      ++passed;
    }
    out.add_count(key, passed);
    out.add_count(key + "_types", types.size());
  }

  Run& run_;
  CageTable& table_;
  const Clusters clusters_;
  std::vector<LinkCounts> links_;  // by cluster
  std::vector<Index> ranked_;      // clusters, by their cages and then their waters
  std::vector<Guest> guests_;
};

}  // namespace

RecordColumns describe_nuclei(Run& run, CageTable& table, std::size_t most) {
  Nuclei nuclei(run, table);
  RecordJoiner records;
  for (std::size_t rank = 0; rank < std::min(most, nuclei.size()); ++rank) {
    Record record;
    nuclei.describe(rank, record);
    records.add(record.as_columns());
  }
  return std::move(records.joined);
}

void record_clusters(Run& run, const MeasureInput& input, Record& record) {
  Nuclei nuclei(run, input.table);
  const Ragged<Index>& members = nuclei.clusters().cages;
  std::size_t largest = 0;
  for (std::size_t k = 0; k < members.size(); ++k) largest = std::max(largest, members[k].size());
  Record& out = record.object("clusters");
  out.add_count("count", members.size());
  out.add_count("largest", largest);
  out.add_count("nuclei", nuclei.size());
  if (nuclei.size() == 0) return out.set_real("nucleus", NAN);
  nuclei.describe(0, out.object("nucleus"));
}

}  // namespace cagecore
