#include "cagecore/measures/clusters.hpp"

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"
#include "cagecore/parallel/group.hpp"
#include "cagecore/parallel/shared.hpp"

namespace cagecore {
namespace {

double open_area(const Polyhedron& body, Span<std::uint8_t> shared) {
  double area = 0;
  std::size_t number = 0;
  for (const Span<Local> face : body.faces()) {
    if (shared[number++]) continue;
    const Vec3 middle = body.face_centre(face);
    Local from = face.back();
    for (const Local to : face) {
      area +=
          norm(cross(body.points()[std::exchange(from, to)] - middle, body.points()[to] - middle));
    }
  }
  return area / 2;
}

// One cluster can be the whole frame, so threads share shells of links, not clusters. All clusters
// are walked at once, and the cages of each come as in a breadth-first walk from its first.
struct Walk {
  Array<Index> cages, rank_of;
  Array<Vec3> moves;             // each puts a cage next to the one that it was reached from
  Array<std::uint8_t> wrapping;  // whether a link of the cage leads to another image of its cluster
};

Walk walk_clusters(Run& run, const Box& box, const Links& links, Span<Index> firsts) {
  const std::size_t n = links.shared.size();
  const Ragged<Index> ends = group_by_row<Index>(
      run, n, links.pairs.size(), [&](Index end, auto visit) { visit(links.pairs[end], end); });
  Walk walk{
      {firsts.begin(), firsts.end()}, Array<Index>(n), Array<Vec3>(n), Array<std::uint8_t>(n)};
  auto for_each_link = [&](Index cage, auto visit) {
    for (Index i = ends.offsets[cage + 1]; i-- > ends.offsets[cage];) {
      const Index end = ends.values[i];
      visit(links.pairs[end ^ 1], [&] {
        return walk.moves[cage] + box.translation(links.shifts[end / 2]) * (end % 2 ? -1 : 1);
      });
    }
  };
  // One more than the rank of the earliest cage that is linked to each; 0 once it is in the walk.
  SharedIndices claims = shared_indices(run, n, no_index);
  run.loop(firsts.size(), [&](std::size_t k) {
    claims[firsts[k]] = 0;
    walk.moves[firsts[k]] = {0, 0, 0};
  });
  for (Index begin = 0, end; (end = Index(walk.cages.size())) > begin; begin = end) {
    run.loop(end - begin, [&](std::size_t i) {
      const Index rank = walk.rank_of[walk.cages[begin + i]] = Index(begin + i);
      for_each_link(walk.cages[rank],
                    [&](Index other, auto) { lower_to(claims[other], rank + 1); });
    });
    Array<Index> shell;
    collect_each(run, even_blocks(end - begin), shell, [&](Index i, Array<Index>& out) {
      for_each_link(walk.cages[begin + i], [&](Index other, auto move) {
        if (claims[other] != begin + i + 1) return;
        claims[other] = 0;
        walk.moves[other] = move();
        out.push_back(other);
      });
    });
    walk.cages.insert(walk.cages.end(), shell.begin(), shell.end());
  }
  run.loop(n, [&](std::size_t cage) {
    walk.wrapping[cage] = false;
    for_each_link(Index(cage), [&](Index other, auto move) {
      walk.wrapping[cage] |= norm2(walk.moves[other] - move()) > 0.01;
    });
  });
  return walk;
}

// For each vertex of each cage, whether the walk of its cluster meets that water there first.
Array<std::uint8_t> first_meetings(Run& run, const Cages& cages, Span<Index> cluster_of,
                                   Span<Index> rank_of) {
  const Ragged<Node>& vertices = cages.surfaces.vertices;
  // The vertices at each water, as chains in any order.
  struct Meeting {
    Index next, cluster, rank;
  };
  SharedIndices heads = shared_indices(run, cages.sites->size(), no_index);
  Array<Meeting> meetings(vertices.values.size());
  run.loop(cages.size(), [&](std::size_t cage) {
    for (Index i = vertices.offsets[cage]; i < vertices.offsets[cage + 1]; ++i) {
      meetings[i] = {heads[vertices.values[i].water].exchange(i), cluster_of[cage], rank_of[cage]};
    }
  });
  Array<std::uint8_t> is_first(meetings.size());
  run.loop(meetings.size(), [&](std::size_t i) {
    bool first = true;
    for (std::size_t k = heads[vertices.values[i].water]; k != no_index; k = meetings[k].next) {
      first &= meetings[k].cluster != meetings[i].cluster ||
               std::tie(meetings[k].rank, k) >= std::tie(meetings[i].rank, i);
    }
    is_first[i] = first;
  });
  return is_first;
}

}  // namespace

Clusters find_clusters(Run& run, const Cages& cages, const Links& links) {
  const Sites& sites = *cages.sites;
  sites.need_positions();
  DisjointSets linked(run, cages.size());
  run.loop(links.pairs.size() / 2,
           [&](std::size_t i) { linked.join(links.pairs[2 * i], links.pairs[2 * i + 1]); });
  Distinct sets = linked.numbered(run);
  const Walk walk = walk_clusters(run, sites.box, links, sets.firsts);
  const Array<std::uint8_t> is_first = first_meetings(run, cages, sets.number_of, walk.rank_of);
  auto for_each_new_water = [&](std::size_t cage, auto visit) {
    const Ragged<Node>& vertices = cages.surfaces.vertices;
    for (Index i = vertices.offsets[cage]; i < vertices.offsets[cage + 1]; ++i) {
      if (is_first[i]) visit(sites.position(vertices.values[i]) + walk.moves[cage]);
    }
  };

  // What each cage adds to its cluster.
  struct Share {
    double waters, area;
    Vec3 sum;
  };
  Array<Share> shares;
  collect(run, even_blocks(cages.size(), 256), shares, [&] {
    return [&, body = Polyhedron()](Index cage, Array<Share>& out) mutable {
      body.load(sites, cages.surfaces, cage);
      Share share{0, open_area(body, links.shared[cage]), {0, 0, 0}};
      for_each_new_water(cage, [&](Vec3 point) {
        ++share.waters;
        share.sum += point;
      });
      out.push_back(share);
    };
  });
  const std::size_t n_clusters = sets.firsts.size();
  Ragged<Index> members = group_by_row<Index>(
      run, n_clusters, cages.size(),
      [&](Index rank, auto visit) { visit(sets.number_of[walk.cages[rank]], walk.cages[rank]); });
  Clusters clusters{std::move(sets.number_of), Array<Cluster>(n_clusters), {}};
  Array<Vec3> means(n_clusters);
  run.loop(n_clusters, [&](std::size_t k) {
    Cluster& cluster = clusters.each[k] = {0, 0, 0};
    Vec3 sum{0, 0, 0};
    for (const Index cage : members[k]) {
      cluster.waters += shares[cage].waters;
      cluster.surface_area += shares[cage].area;
      sum += shares[cage].sum;
      if (walk.wrapping[cage]) cluster.radius = NAN;
    }
    means[k] = sum / cluster.waters;
  });
  Array<double> reaches(cages.size());
  run.loop(cages.size(), [&](std::size_t cage) {
    const Vec3 mean = means[clusters.cluster_of[cage]];
    double most = 0;
    for_each_new_water(cage, [&](Vec3 point) { most = std::max(most, norm2(point - mean)); });
    reaches[cage] = std::sqrt(most);
  });
  run.loop(n_clusters, [&](std::size_t k) {
    double& radius = clusters.each[k].radius;
    if (std::isnan(radius)) return;
    for (const Index cage : members[k]) radius = std::max(radius, reaches[cage]);
  });
  clusters.cages = std::move(members);
  return clusters;
}

}  // namespace cagecore
