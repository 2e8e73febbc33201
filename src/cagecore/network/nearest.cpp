#include "cagecore/network/nearest.hpp"

#include "cagecore/geometry/row_lanes.hpp"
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
  const SiteLanes lanes(sites);
  for_each_tile<Lanes::size>(run, sites.size(), [&](Tile tile) {
    const RowLanes rows(pairs.darts.offsets, tile);
    auto dart = [&](int lane, Index k) { return pairs.darts.values[rows.place(lane, k)]; };
    // The four nearest so far. Each new one sinks to its place, behind any that is as near.
    struct Entry {
      Lanes length2, site;
      Vec3Lanes vector;
    } best[4];
    std::fill_n(best, 4, Entry{Lanes::all(INFINITY), Lanes::all(no_index), {}});
    for (Index k = 0; k < rows.longest; ++k) {
      const Vec3Lanes vector = lanes.images([&](int i) { return dart(i, k); }, lanes.at(tile));
      const Entry next{if_below(Lanes{}, rows.have(k), norm2(vector), Lanes::all(INFINITY)),
                       Lanes::of([&](int i) { return int(dart(i, k).water); }), vector};
      auto choose = [&](const Lanes& limit, const Entry& yes, const Entry& no) {
        return Entry{if_below(next.length2, limit, yes.length2, no.length2),
                     if_below(next.length2, limit, yes.site, no.site),
                     if_below(next.length2, limit, yes.vector, no.vector)};
      };
      for (int place = 3; place >= 0; --place) {
        const Entry& ahead = best[std::max(place - 1, 0)];
        const Entry entering = place > 0 ? choose(ahead.length2, ahead, next) : next;
        best[place] = choose(best[place].length2, entering, best[place]);
      }
    }
    for (int place = 0; place < 4; ++place) {
      const Vec3Lanes directions = unit(best[place].vector);
      for (int i = 0; i < Lanes::size; ++i) {
        nearest[tile[i]].sites[place] = Index(best[place].site[i]);
        nearest[tile[i]].directions[place] = directions[i];
      }
    }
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
