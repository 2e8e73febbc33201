#include "cagecore/cages/repeats.hpp"

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/geometry/ball_query.hpp"

namespace cagecore {
namespace {

constexpr double rival_distance = 2.82;
// Mean edges closer than this are equal, so that rounding cannot choose between symmetric rivals.
constexpr double rounding = 1e-9;

std::size_t count_shared(Span<Node> a, Span<Node> b, Shift b_moved) {
  std::size_t shared = 0;
  for (const Node one : a) {
    for (const Node other : b) shared += one.key() == other.moved(b_moved).key();
  }
  return shared;
}

}  // namespace

Array<std::uint8_t> find_repeats(Run& run, const Sites& sites, const Surfaces& candidates,
                                 Span<Vec3> centres, Span<double> cage_degrees) {
  // Centres are sparse: cells of a few times the rival distance need no folding.
  const double reach = 2 * rival_distance;
  const bool thin = sites.box.least_width() < reach;
  const CellList cells(run, centres, sites.box, thin ? rival_distance : reach);
  const Sites& sorted = cells.sites();

  auto mean_edge = [&](Index cage) {
    Polyhedron shape;
    shape.load(sites, candidates, cage);
    return shape.mean_edge();
  };
  const bool ranked = !candidates.ranks.empty();
  auto beats = [&](Index rival, Index cage, bool same_waters) {
    auto merit = [&](Index i) { return (ranked ? candidates.ranks[i] : 0) + cage_degrees[i]; };
    if (merit(rival) != merit(cage)) return merit(rival) > merit(cage);
    const double shorter = mean_edge(cage) - mean_edge(rival);
    return shorter > rounding || (ranked && same_waters && shorter > -rounding && rival < cage);
  };

  const BallGrid grid(run, cells);
  Array<std::uint8_t> repeats(candidates.size());
  const Blocks parts = even_blocks(sorted.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    BallQuery near(grid);
    for (Index site = parts[part]; site < parts[part + 1]; ++site) {
      const Index cage = sorted.order[site];
      const Span<BallQuery::Hit> rivals = near(sorted.positions[site], rival_distance);
      repeats[cage] = std::any_of(rivals.begin(), rivals.end(), [&](const BallQuery::Hit& hit) {
        const Index other = sorted.order[hit.node.water];
        if (other == cage) return false;
        const Shift moved = sites.box.shift_of(centres[cage] + hit.vector - centres[other]);
        const Span<Node> mine = candidates.vertices[cage], theirs = candidates.vertices[other];
        const std::size_t shared = count_shared(mine, theirs, moved);
        return 2 * shared > std::min(mine.size(), theirs.size()) &&
               beats(other, cage, shared == std::max(mine.size(), theirs.size()));
      });
    }
  });
  return repeats;
}

}  // namespace cagecore
