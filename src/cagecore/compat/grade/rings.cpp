// GRADE's rings. Which are kept depends on the numbering of the waters and on the origin.
#include "cagecore/compat/grade/cycles.hpp"
#include "cagecore/compat/grade/grade.hpp"
#include "cagecore/compat/grade/set_table.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore::grade {
namespace {

constexpr std::size_t max_hexagons = 5'000'000;

// Calls visit(walk), while it returns true, with the walks round a cycle in lexicographic order.
// GRADE never closes a walk through the highest neighbour of its first water.
template <class Ring, class Visit>
void for_each_walk(const Ragged<Index>& neighbours, const Ring& cycle, Visit visit) {
  constexpr std::size_t n = std::tuple_size_v<Ring>;
  std::array<Index, 2 * n + 1> twice;
  for (std::size_t i = 0; i < twice.size(); ++i) twice[i] = cycle[i % n];
  std::size_t start = 0;
  for (std::size_t left = n; left > 0; --left) {
    const std::ptrdiff_t to_lower = twice[start + 1] < twice[start + n - 1] ? 1 : -1;
    for (const std::ptrdiff_t step : {to_lower, -to_lower}) {
      const Index* first = &twice[step > 0 ? start : start + n];
      Ring walk;
      for (std::size_t i = 0; i < n; ++i) walk[i] = first[step * std::ptrdiff_t(i)];
      if (walk.back() != neighbours[walk[0]].back() && !visit(walk)) return;
    }
    // Differences wrap round, so the least of them is that to the next higher water.
    const Index above = cycle[start] + 1;
    start = std::min_element(cycle.begin(), cycle.end(),
                             [above](Index a, Index b) { return a - above < b - above; }) -
            cycle.begin();
  }
}

// Few walks have the same first water.
template <class Ring>
Array<Ring> sorted(Run& run, const std::vector<Ring>& walks, std::size_t n_waters) {
  Ragged<Ring> rows = group_by_row<Ring>(
      run, n_waters, walks.size(), [&](Index i, auto visit) { visit(walks[i][0], walks[i]); });
  for (std::size_t row = 0; row < n_waters; ++row) {
    if (rows[row].size() < 2) continue;
    std::sort(rows.values.begin() + rows.offsets[row], rows.values.begin() + rows.offsets[row + 1]);
  }
  return std::move(rows.values);
}

// The most that a ring may bend.
struct Bend {
  double theta, cosine = cos_degrees(std::clamp(theta, 0.0, 180.0));
};

// With no regard for the periodic boundary, which is why GRADE loses the cages that cross it.
template <class Ring>
bool is_planar(const Frame& frame, const Ring& ring, Bend limit) {
  auto spoke = [&](std::size_t i) { return frame.oxygen(ring[i]) - frame.oxygen(ring[0]); };
  auto degrees = [](double radians) { return radians * 180 / 3.14159265; };
  Vec3 before = cross(spoke(1), spoke(2));
  for (std::size_t i = 2; i + 1 < ring.size(); ++i) {
    const Vec3 normal = cross(spoke(i), spoke(i + 1));
    const double cosine = cosine_between(std::exchange(before, normal), normal);
    // The arc cosine is slow, and only needed close to the limit.
    const bool clear = std::abs(cosine - limit.cosine) > 1e-6 && std::abs(cosine) < 1;
    if (!(clear ? cosine > limit.cosine : degrees(std::acos(cosine)) < limit.theta)) return false;
  }
  return true;
}

// GRADE's search for an earlier copy overlooks the end of its list, by as many entries as the
// first hexagon of the frame had walks in a row. So it keeps at most that many more of any other,
// and the later walks of a hexagon need not be listed.
std::vector<Hexagon> drop_most_copies(Run& run, const Ragged<Index>& neighbours,
                                      const std::vector<Hexagon>& cycles) {
  Array<Hexagon> walks;
  std::size_t overlooked = 1;
  for (std::size_t most = 0; most <= overlooked && most < 12;) {
    most = overlooked + 1;
    std::vector<Hexagon> listed;
    for (const Hexagon& cycle : cycles) {
      for_each_walk(neighbours, cycle, [&, full = listed.size() + most](const Hexagon& walk) {
        listed.push_back(walk);
        return listed.size() < full;
      });
    }
    walks = sorted(run, listed, neighbours.size());
    for (overlooked = 1; overlooked < walks.size(); ++overlooked) {
      if (!std::is_permutation(walks[0].begin(), walks[0].end(), walks[overlooked].begin())) break;
    }
  }
  if (overlooked >= walks.size()) return {walks.begin(), walks.end()};
  std::vector<Hexagon> list(walks.begin(), walks.begin() + overlooked + 1);
  list.push_back(list.back());
  SetTable<6> first_place;
  first_place[list.front()] = 0;
  first_place[list.back()] = static_cast<Index>(overlooked);
  for (std::size_t i = overlooked + 1; i < walks.size(); ++i) {
    Index& place = first_place[walks[i]];
    if (place < list.size() - overlooked) continue;
    place = std::min(place, static_cast<Index>(list.size()));
    list.push_back(walks[i]);
  }
  return list;
}

}  // namespace

Rings find_rings(Run& run, const Frame& frame, const Ragged<Index>& neighbours,
                 const Options& options) {
  const double pentagon_limit = 1.6 * options.r - options.d1;
  const double hexagon_limit = 2 * options.r - options.d2;
  auto apart = [&](Index a, Index b) { return frame.distance(frame.oxygen(a), frame.oxygen(b)); };
  const Bend bend{options.theta};

  std::vector<Pentagon> pentagon_walks;
  auto take_first_walk = [&](const Pentagon& cycle) {
    for_each_walk(neighbours, cycle, [&](const Pentagon& v) {
      // Only three of the five diagonals are tested.
      const bool open = apart(v[0], v[2]) > pentagon_limit && apart(v[0], v[3]) > pentagon_limit &&
                        apart(v[1], v[4]) > pentagon_limit;
      if (open) pentagon_walks.push_back(v);
      return !open;
    });
  };
  std::vector<Hexagon> hexagons;
  auto take_if_open = [&](const Hexagon& v) {
    if (apart(v[0], v[3]) > hexagon_limit && apart(v[1], v[4]) > hexagon_limit &&
        apart(v[2], v[5]) > hexagon_limit) {
      if (hexagons.size() == max_hexagons)
        throw Error("the number of rings explodes; lower -r or -d2");
      hexagons.push_back(v);
    }
  };
  CycleSearch cycles(neighbours);
  for (Index root = 0; root < neighbours.size(); ++root) {
    if (root % 64 == 0) run.poll();
    cycles.from(root, take_first_walk, take_if_open);
  }

  Rings rings;
  SetTable<5> seen;
  for (const Pentagon& pentagon : sorted(run, pentagon_walks, neighbours.size())) {
    if (seen.is_new(pentagon) && is_planar(frame, pentagon, bend))
      rings.pentagons.push_back(pentagon);
  }

  // Walks ascend by their first water, so the last one kept of a set has its highest start so far.
  SetTable<6> last_start;
  for (const Hexagon& hexagon : drop_most_copies(run, neighbours, hexagons)) {
    if (!is_planar(frame, hexagon, bend)) continue;
    if (std::exchange(last_start[hexagon], hexagon[0]) != hexagon[0]) {
      rings.hexagons.push_back(hexagon);
    }
  }
  return rings;
}

}  // namespace cagecore::grade
