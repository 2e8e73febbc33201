#include "cagecore/cages/repeats.hpp"

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/geometry/pair_sweep.hpp"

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
  const double reach = 3 * rival_distance;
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

  const RoughGrid grid(run, cells);
  Array<Index> beaten;
  auto judge = [&](Pair pair, Array<Index>& out) {
    const Index one = sorted.order[pair.from], other = sorted.order[pair.to];
    const Vec3 vector = sorted.vector(pair.from, pair.to, pair.shift);
    if (one == other || norm2(vector) > rival_distance * rival_distance) return;
    const Shift moved = sites.box.shift_of(centres[one] + vector - centres[other]);
    const Span<Node> mine = candidates.vertices[one], theirs = candidates.vertices[other];
    const std::size_t shared = count_shared(mine, theirs, moved);
    if (2 * shared <= std::min(mine.size(), theirs.size())) return;
    const bool same_waters = shared == std::max(mine.size(), theirs.size());
    if (beats(other, one, same_waters)) {
      out.push_back(one);
    } else if (beats(one, other, same_waters)) {
      out.push_back(other);
    }
  };
  collect_runs(run, even_blocks(sorted.size()), beaten, [&] {
    return [&, sweep = PairSweep(grid, rival_distance)](Index begin, Index end,
                                                        Array<Index>& out) mutable {
      sweep(begin, end, [&](Span<Pair> pairs) {
        for (const Pair pair : pairs) judge(pair, out);
      });
    };
  });
  Array<std::uint8_t> repeats(candidates.size(), false);
  for (const Index cage : beaten) repeats[cage] = true;
  return repeats;
}

}  // namespace cagecore
