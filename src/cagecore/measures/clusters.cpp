#include "cagecore/measures/clusters.hpp"

#include <numeric>

#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// The clusters, each walked breadth first from its lowest cage.
struct Walk {
  Array<Index> cluster_of;
  Ragged<Index> cages;
  Array<Vec3> moves;        // each puts a cage next to the one that it was reached from
  std::vector<bool> wraps;  // whether a cluster is linked to another image of itself
};

Walk walk_clusters(Run& run, const Box& box, const Links& links) {
  const std::size_t n = links.shared.size();
  const Ragged<Index> ends = group_by_row<Index>(
      run, n, links.pairs.size(), [&](Index end, auto visit) { visit(links.pairs[end], end); });
  Walk walk{Array<Index>(n, no_index), {}, Array<Vec3>(n), {}};
  Array<Index>& queue = walk.cages.values;
  for (Index first = 0; first < n; ++first) {
    if (walk.cluster_of[first] != no_index) continue;
    auto reach = [&, cluster = Index(walk.cages.size())](Index cage, Vec3 move) {
      walk.cluster_of[cage] = cluster;
      walk.moves[cage] = move;
      queue.push_back(cage);
    };
    bool wraps = false;
    reach(first, {0, 0, 0});
    for (std::size_t next = queue.size() - 1; next < queue.size(); ++next) {
      const Index cage = queue[next];
      for (Index i = ends.offsets[cage + 1]; i-- > ends.offsets[cage];) {
        const Index end = ends.values[i], other = links.pairs[end ^ 1];
        const Vec3 step = box.translation(links.shifts[end / 2]) * (end % 2 ? -1 : 1);
        if (walk.cluster_of[other] == no_index) reach(other, walk.moves[cage] + step);
        wraps |= norm2(walk.moves[cage] + step - walk.moves[other]) > 0.01;
      }
    }
    walk.cages.end_row();
    walk.wraps.push_back(wraps);
  }
  return walk;
}

// From the mean of some points to the furthest.
double radius_of(Span<Vec3> points) {
  const Vec3 mean = std::accumulate(points.begin(), points.end(), Vec3{0, 0, 0}) / points.size();
  double most = 0;
  for (const Vec3 point : points) most = std::max(most, norm2(point - mean));
  return std::sqrt(most);
}

}  // namespace

Clusters find_clusters(Run& run, const Cages& cages, const Links& links, Span<double> face_areas) {
  const Sites& sites = *cages.sites;
  sites.need_positions();
  Walk walk = walk_clusters(run, sites.box, links);
  Array<Cluster> each(walk.cages.size(), Cluster{0, 0, NAN});
  Array<Index> met_in(sites.size(), no_index);  // for each water, the last cluster that had it
  Array<Vec3> waters;
  for (Index number = 0; number < each.size(); ++number) {
    const bool has_radius = !walk.wraps[number];
    std::size_t n_waters = 0;
    waters.clear();
    for (const Index cage : walk.cages[number]) {
      for (Index face = links.shared.offsets[cage]; face < links.shared.offsets[cage + 1]; ++face) {
        each[number].surface_area += face_areas[face] * !links.shared.values[face];
      }
      for (const Node vertex : cages.surfaces.vertices[cage]) {
        const bool is_new = std::exchange(met_in[vertex.water], number) != number;
        n_waters += is_new;
        if (has_radius && is_new) waters.push_back(sites.position(vertex) + walk.moves[cage]);
      }
    }
    each[number].waters = n_waters;
    if (has_radius) each[number].radius = radius_of(waters);
  }
  return {std::move(walk.cluster_of), std::move(each), std::move(walk.cages)};
}

}  // namespace cagecore
