#include "cagecore/measures/clusters.hpp"

#include "cagecore/base/key_table.hpp"
#include "cagecore/measures/cage_table.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {

Clusters find_clusters(Run& run, const Cages& cages, const Links& links,
                       Span<std::uint8_t> chosen) {
  cages.sites->need_positions();
  const Box& box = cages.sites->box;
  const std::size_t n = cages.size();
  const Ragged<Index> ends = group_by_row<Index>(
      run, n, links.pairs.size(), [&](Index end, auto visit) { visit(links.pairs[end], end); });
  auto is_left_out = [&](Index cage) { return !chosen.empty() && !chosen[cage]; };
  Clusters found{Array<Index>(n, no_index), {}, Array<Vec3>(n), {}};
  Array<Index>& queue = found.cages.values;
  for (Index first = 0; first < n; ++first) {
    if (found.cluster_of[first] != no_index || is_left_out(first)) continue;
    auto reach = [&, cluster = Index(found.size())](Index cage, Vec3 move) {
      found.cluster_of[cage] = cluster;
      found.moves[cage] = move;
      queue.push_back(cage);
    };
    bool wraps = false;
    reach(first, {0, 0, 0});
    for (std::size_t next = queue.size() - 1; next < queue.size(); ++next) {
      const Index cage = queue[next];
      for (Index i = ends.offsets[cage + 1]; i-- > ends.offsets[cage];) {
        const Index end = ends.values[i], other = links.pairs[end ^ 1];
        if (is_left_out(other)) continue;
        const Vec3 move = found.moves[cage] + links.step_from(end, box);
        if (found.cluster_of[other] == no_index) reach(other, move);
        wraps |= norm2(move - found.moves[other]) > 0.01;
      }
    }
    found.cages.end_row();
    found.wraps.push_back(wraps);
  }
  return found;
}

WholeClusters join_clusters(Run& run, CageTable& table, Span<std::uint8_t> chosen) {
  if (chosen.size() != table.cages.size()) throw Error("each cage needs its flag");
  Clusters found = find_clusters(run, table.cages, table.links(run), chosen);
  Array<Vec3> centres(table.cages.size());
  run.loop(centres.size(), [&](std::size_t cage) {
    centres[cage] = table.cages.centre(cage);
    if (found.cluster_of[cage] != no_index) centres[cage] += found.moves[cage];
  });
  return {std::move(found.cluster_of), std::move(centres)};
}

Array<PlacedWater> place_waters(const Cages& cages, const Clusters& clusters, Index cluster) {
  Array<PlacedWater> waters;
  for (const Index cage : clusters.cages[cluster]) {
    for (const Node vertex : cages.surfaces.vertices[cage]) {
      waters.push_back(
          {cages.sites->order[vertex.water], cages.sites->position(vertex) + clusters.moves[cage]});
    }
  }
  drop_repeated_images(waters);
  return waters;
}

void drop_repeated_images(Array<PlacedWater>& waters) {
  KeyTable numbers;
  Array<Index> latest, before;  // the images of one water make a chain
  std::size_t size = 0;
  for (const PlacedWater& one : waters) {
    const Index water = numbers.insert(one.number);
    if (water == latest.size()) latest.push_back(no_index);
    Index same = latest[water];
    while (same != no_index && norm2(waters[same].position - one.position) > 1) same = before[same];
    if (same != no_index) continue;
    before.push_back(std::exchange(latest[water], Index(size)));
    waters[size++] = one;
  }
  waters.resize(size, {});
}

ClusterMembers::ClusterMembers(Run& run, CageTable& table, const Clusters& clusters)
    : cages_(table.cages),
      occupants_(table.occupants(run)),
      clusters_(clusters),
      water_met_in_(cages_.sites->size(), no_index),
      guest_met_in_(table.frame().guests.size(), no_index),
      adsorbed_in_(guest_met_in_),
      is_inside_(guest_met_in_.size(), false) {
  for (const Index guest : occupants_.guests.values) is_inside_[guest] = true;
}

void ClusterMembers::list(Index cluster) {
  for (Array<Index>* some : {&waters, &guests, &adsorbed}) some->clear();
  // Whether a water is new is a toss-up, so nothing branches on it.
  std::size_t n_found = 0, n_adsorbed = 0;
  auto is_new = [cluster](Index& met_in) { return std::exchange(met_in, cluster) != cluster; };
  for (const Index cage : clusters_.cages[cluster]) {
    const std::size_t room = n_found + cages_.surfaces.vertices[cage].size();
    if (waters.size() < room) waters.resize(2 * room);
    for (const Node vertex : cages_.surfaces.vertices[cage]) {
      waters[n_found] = cages_.sites->order[vertex.water];
      n_found += is_new(water_met_in_[vertex.water]);
    }
    for (const Index guest : occupants_.guests[cage]) {
      if (is_new(guest_met_in_[guest])) guests.push_back(guest);
    }
    adsorbed.resize(n_adsorbed + occupants_.adsorbed[cage].size());
    for (const Index guest : occupants_.adsorbed[cage]) {
      adsorbed[n_adsorbed] = guest;
      n_adsorbed += int{is_new(adsorbed_in_[guest])} & !is_inside_[guest];
    }
  }
  waters.resize(n_found);
  adsorbed.resize(n_adsorbed);
}

}  // namespace cagecore
