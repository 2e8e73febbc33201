// Which atoms GRADE takes to be near one another.
#include "cagecore/compat/grade/grade.hpp"
#include "cagecore/geometry/pair_sweep.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore::grade {
namespace {

constexpr std::size_t max_neighbours = 24, max_candidates = 64;
constexpr double angstrom = 10;

// GRADE's distance is always that to some periodic image, so these cells miss no pair.
CellList cells_of(Run& run, const Frame& frame, Span<Vec3> points, double reach) {
  const Vec3 size = frame.box * angstrom;
  const Vec3 rows[3] = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
  const Box box(rows, (size.x > 0) + 2 * (size.y > 0) + 4 * (size.z > 0));
  Array<Vec3> scaled(points.size());
  std::transform(points.begin(), points.end(), scaled.begin(),
                 [](Vec3 point) { return point * angstrom; });
  return {run, scaled, box, std::max(reach, 0.1) * angstrom * 1.0001};
}

}  // namespace

Ragged<Index> find_near(Run& run, const Frame& frame, Span<Vec3> centres, Span<Vec3> points,
                        double reach) {
  const CellList cells = cells_of(run, frame, points, reach);
  Ragged<Index> near;
  Array<Index> row;
  for (const Vec3 centre : centres) {
    row.clear();
    cells.for_each_near(cells.sites().box.wrap(centre * angstrom), [&](Node node, Vec3) {
      const Index point = cells.sites().order[node.water];
      if (frame.distance(centre, points[point]) <= reach) row.push_back(point);
    });
    std::sort(row.begin(), row.end());
    row.erase_from(std::unique(row.begin(), row.end()));
    near.add_row(row);
  }
  return near;
}

Ragged<Index> find_neighbours(Run& run, const Frame& frame, double r) {
  const std::size_t n = frame.n_waters();
  Array<Vec3> oxygens(n);
  for (Index water = 0; water < n; ++water) oxygens[water] = frame.oxygen(water);
  auto refuse = [r] {
    throw Error("a water has over " + std::to_string(max_neighbours) + " neighbours within " +
                rounded(r) + " nm; -r is in nm (0.35 is usual), and so is a .gro file");
  };

  const CellList cells = cells_of(run, frame, oxygens, r);
  const RoughGrid grid(run, cells);
  Array<Pair> near;  // by GRADE's numbering
  PairSweep(grid, cells.reach())(0, Index(n), [&](Span<Pair> candidates) {
    std::size_t count = near.size();
    near.resize(count + candidates.size());
    for (const Pair& pair : candidates) {
      const Index a = cells.sites().order[pair.from], b = cells.sites().order[pair.to];
      const double distance = frame.distance(oxygens[a], oxygens[b]);
      near[count] = {a, b, 0};
      count += (distance > 0.18) & (distance <= r);
    }
    near.resize(count);
    for (std::size_t i = max_candidates; i < candidates.size(); ++i) {
      if (candidates[i].from == candidates[i - max_candidates].from) refuse();
    }
  });
  const auto unordered = group_by_row<Index>(run, n, near.size(), [&](Index pair, auto visit) {
    visit(near[pair].from, near[pair].to);
    visit(near[pair].to, near[pair].from);
  });

  // Entering each water, in turn, in the rows of its neighbours sorts them. In a small box, a
  // neighbour can have been met in several images.
  const bool repeats = cells.sites().box.least_width() <= 2.01 * cells.reach();
  auto neighbours = group_by_row<Index>(run, n, n, [&](Index water, auto visit) {
    const Span<Index> row = unordered[water];
    for (const Index* at = row.begin(); at != row.end(); ++at) {
      if (!repeats || std::find(row.begin(), at, *at) == at) visit(*at, water);
    }
  });
  for (std::size_t water = 0; water < n; ++water) {
    if (neighbours[water].size() > max_neighbours) refuse();
  }
  return neighbours;
}

}  // namespace cagecore::grade
