#include "cagecore/finders/repeats.hpp"

#include "cagecore/finders/polyhedron.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {
namespace {

constexpr double rival_distance = 2.82;
// Mean edges closer than this are equal, so that rounding cannot choose between symmetric rivals.
constexpr double rounding = 1e-9;

bool share_most(Span<Node> a, Span<Node> b, Shift b_moved) {
  std::size_t shared = 0;
  for (const Node one : a) {
    for (const Node other : b) shared += one.key() == other.moved(b_moved).key();
  }
  return 2 * shared > std::min(a.size(), b.size());
}

}  // namespace

Array<std::uint8_t> find_repeats(Run& run, const Sites& sites, const Surfaces& candidates,
                                 Span<Vec3> centres, Span<double> cage_degrees) {
  // Centres are sparse: cells of a few times the rival distance need no folding.
  const double reach = 2 * rival_distance;
  bool thin = false;
  for (int axis = 0; axis < 3; ++axis) thin |= sites.box.periodic(axis) && sites.box.width(axis) < reach;
  const CellList cells(run, centres, sites.box, thin ? rival_distance : reach);
  const Sites& sorted = cells.sites();

  auto mean_edge = [&](Index cage) {
    Polyhedron shape;
    shape.load(sites, candidates, cage);
    return shape.mean_edge();
  };
  auto beats = [&](Index rival, Index cage) {
    if (cage_degrees[rival] != cage_degrees[cage]) return cage_degrees[rival] > cage_degrees[cage];
    return mean_edge(rival) < mean_edge(cage) - rounding;
  };

  Array<std::uint8_t> repeats(candidates.size());
  run.loop(sorted.size(), [&](std::size_t site) {
    const Index cage = sorted.order[site];
    bool repeat = false;
    cells.for_each_near(sorted.positions[site], [&](Node near, Vec3 vector) {
      const Index other = sorted.order[near.water];
      if (repeat || other == cage || norm2(vector) > rival_distance * rival_distance) return;
      const Shift moved = sites.box.shift_of(centres[cage] + vector - centres[other]);
      repeat = share_most(candidates.vertices[cage], candidates.vertices[other], moved) &&
               beats(other, cage);
    });
    repeats[cage] = repeat;
  });
  return repeats;
}

}  // namespace cagecore
