#include "cagecore/network/nearest.hpp"

#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// Keeps the four nearest of the sites that it is shown.
class Shortlist {
 public:
  void add(Index site, Vec3 vector) {
    const Entry entry{norm2(vector), site, vector};
    if (count_ == 4 && entry.length2 >= entries_[3].length2) return;
    int place = count_ < 4 ? count_++ : 3;
    for (; place > 0 && entries_[place - 1].length2 > entry.length2; --place) {
      entries_[place] = entries_[place - 1];
    }
    entries_[place] = entry;
  }

  FourNearest result() const {
    FourNearest four{{no_index, no_index, no_index, no_index}, {}};
    for (int k = 0; k < count_; ++k) {
      four.sites[k] = entries_[k].site;
      four.directions[k] = unit(entries_[k].vector);
    }
    return four;
  }

 private:
  struct Entry {
    double length2;
    Index site;
    Vec3 vector;
  };
  std::array<Entry, 4> entries_{};
  int count_ = 0;
};

}  // namespace

Array<FourNearest> find_four_nearest(Run& run, Neighbours& neighbours) {
  const Bonds& pairs = *neighbours.within_cutoff(run);
  const Sites& sites = *pairs.sites;
  Array<FourNearest> nearest(sites.size());
  run.loop(sites.size(), [&](std::size_t site) {
    Shortlist list;
    for (const Dart& dart : pairs.darts[site]) {
      list.add(dart.water, sites.vector(Index(site), dart.water, dart.shift));
    }
    nearest[site] = list.result();
  });

  // Ever coarser cell lists serve the few that are left, down to a lone water in a vapour.
  for (double reach = 1.5 * neighbours.cutoff(); sites.size() >= 5; reach *= 2) {
    const Array<Index> left =
        indices_where(run, sites.size(), [&](Index site) { return !nearest[site].is_whole(); });
    if (left.empty()) break;
    const CellList cells(run, sites.positions, sites.box, reach);
    run.loop(left.size(), [&](std::size_t i) {
      Shortlist list;
      cells.for_each_near(sites.box.wrap(sites.positions[left[i]]), [&](Node node, Vec3 vector) {
        const Index other = cells.sites().order[node.water];
        if (other != left[i] || norm2(vector) > 1e-6) list.add(other, vector);
      });
      nearest[left[i]] = list.result();
    });
  }
  return nearest;
}

}  // namespace cagecore
