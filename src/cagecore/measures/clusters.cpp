#include "cagecore/finders/polyhedron.hpp"
#include "cagecore/measures/links.hpp"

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

double furthest_from_mean(const std::vector<Vec3>& points) {
  Vec3 sum{0, 0, 0};
  for (const Vec3 point : points) sum += point;
  double most = 0;
  for (const Vec3 point : points) most = std::max(most, norm2(point - sum / double(points.size())));
  return std::sqrt(most);
}

}  // namespace

Clusters find_clusters(Run& run, const Cages& cages, const Links& links) {
  const Sites& sites = *cages.sites;
  sites.need_positions();
  if (links.shared.size() != cages.size()) throw Error("the links are those of other cages");
  Array<double> open_areas;
  collect(run, even_blocks(cages.size(), 256), open_areas, [&] {
    return [&, body = Polyhedron()](Index cage, Array<double>& out) mutable {
      body.load(sites, cages.surfaces, cage);
      out.push_back(open_area(body, links.shared[cage]));
    };
  });
  // Chains of the link ends at each cage.
  std::vector<Index> latest(cages.size(), no_index), earlier;
  for (Index end = 0; end < links.pairs.size(); ++end) {
    earlier.push_back(std::exchange(latest[links.pairs[end]], end));
  }

  Clusters clusters{Array<Index>(cages.size(), no_index), {}};
  std::vector<Vec3> moves(cages.size()), points;  // a move puts a cage next to its neighbours
  std::vector<Index> members, counted_in(sites.size(), no_index);
  for (Index first = 0; first < cages.size(); ++first) {
    if (clusters.cluster_of[first] != no_index) continue;
    const Index cluster = clusters.cluster_of[first] = static_cast<Index>(clusters.each.size());
    members.assign(1, first);
    points.clear();
    double area = 0, n_waters = 0;
    bool endless = false;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Index cage = members[i];
      for (Index end = latest[cage]; end != no_index; end = earlier[end]) {
        const Index other = links.pairs[end ^ 1];
        const Vec3 move =
            moves[cage] + sites.box.translation(links.shifts[end / 2]) * (end % 2 ? -1 : 1);
        if (std::exchange(clusters.cluster_of[other], cluster) == no_index) {
          members.push_back(other);
          moves[other] = move;
        }
        endless |= norm2(moves[other] - move) > 0.01;
      }
      area += open_areas[cage];
      for (const Node vertex : cages.surfaces.vertices[cage]) {
        if (std::exchange(counted_in[vertex.water], cluster) == cluster) continue;
        ++n_waters;
        if (!endless) points.push_back(sites.position(vertex) + moves[cage]);
      }
    }
    clusters.each.push_back({n_waters, area, endless ? NAN : furthest_from_mean(points)});
  }
  return clusters;
}

}  // namespace cagecore
