// GRADE's rings. Which are kept depends on the numbering of the waters and on the origin.
#include "cagecore/finders/grade/grade.hpp"
#include "cagecore/finders/grade/set_table.hpp"

namespace cagecore::grade {
namespace {

using Pentagon = std::array<Index, 5>;
using Hexagon = std::array<Index, 6>;

constexpr std::size_t max_hexagon_walks = 50'000'000;

// The ways back to one start, in two bonds and in three, chained by the water that they leave from.
// GRADE never closes a walk through the highest neighbour of its first water.
class WaysBack {
 public:
  explicit WaysBack(const Ragged<Index>& neighbours)
      : neighbours_(neighbours), first_(neighbours.size(), no_index) {}

  void lead_to(Index start) {
    for (const Way& way : ways_) first_[way.from] = no_index;
    ways_.clear();
    ends_.clear();
    const Span<Index> around = neighbours_[start];
    for (std::size_t i = 0; i + 1 < around.size(); ++i) {
      ends_.emplace_back(around[i], no_index);
      for (const Index before : neighbours_[around[i]]) {
        if (before != start) ends_.emplace_back(before, around[i]);
      }
    }
    // A chain is read from its latest entry, so filling it in descending order makes it ascend.
    std::sort(ends_.rbegin(), ends_.rend());
    for (const auto& [e, f] : ends_) {
      for (const Index from : neighbours_[e]) {
        if ((from == start) | (from == f)) continue;
        const Index next = std::exchange(first_[from], static_cast<Index>(ways_.size()));
        ways_.push_back({from, e, f, next});
      }
    }
  }

  // Calls visit(e, f) with the waters between `from` and the start; f is no_index if there is one.
  template <class Visit>
  void for_each(Index from, Visit visit) const {
    for (Index i = first_[from]; i != no_index; i = ways_[i].next) visit(ways_[i].e, ways_[i].f);
  }

 private:
  struct Way {
    Index from, e, f, next;
  };
  const Ragged<Index>& neighbours_;
  std::vector<Index> first_;
  std::vector<Way> ways_;
  std::vector<std::pair<Index, Index>> ends_;
};

// Calls the visitors with every closed walk of five and of six waters, in lexicographic order.
template <class OnPentagon, class OnHexagon>
void for_each_walk(Run& run, const Ragged<Index>& neighbours, OnPentagon on_pentagon,
                   OnHexagon on_hexagon) {
  WaysBack ways_back(neighbours);
  for (Index a = 0; a < neighbours.size(); ++a) {
    if (a % 64 == 0) run.poll();
    ways_back.lead_to(a);
    for (const Index b : neighbours[a]) {
      for (const Index c : neighbours[b]) {
        if (c == a) continue;
        for (const Index d : neighbours[c]) {
          if (d == b) continue;
          ways_back.for_each(d, [&](Index e, Index f) {
            if ((e == b) | (e == c) | (f == b) | (f == c)) return;
            if (f == no_index) {
              on_pentagon(Pentagon{a, b, c, d, e});
            } else {
              on_hexagon(Hexagon{a, b, c, d, e, f});
            }
          });
        }
      }
    }
  }
}

// With no regard for the periodic boundary, which is why GRADE loses the cages that cross it.
template <class Ring>
bool is_planar(const Frame& frame, const Ring& ring, double theta) {
  auto spoke = [&](std::size_t i) { return frame.oxygen(ring[i]) - frame.oxygen(ring[0]); };
  for (std::size_t i = 1; i + 2 < ring.size(); ++i) {
    const double angle =
        angle_between(cross(spoke(i), spoke(i + 1)), cross(spoke(i + 1), spoke(i + 2)));
    if (!(angle * 180 / 3.14159265 < theta)) return false;
  }
  return true;
}

// GRADE's search for an earlier copy overlooks the end of its list, by as many entries as the
// first hexagon of the frame had walks.
std::vector<Hexagon> drop_most_copies(const std::vector<Hexagon>& walks) {
  std::size_t overlooked = 1;
  while (overlooked < walks.size() &&
         std::is_permutation(walks[0].begin(), walks[0].end(), walks[overlooked].begin())) {
    ++overlooked;
  }
  if (overlooked >= walks.size()) return walks;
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

  Rings rings;
  SetTable<5> pentagons;
  std::vector<Hexagon> hexagon_walks;
  for_each_walk(
      run, neighbours,
      [&](const Pentagon& v) {
        Index& taken = pentagons[v];
        if (taken != no_index) return;
        // Only three of the five diagonals are tested.
        if (apart(v[0], v[2]) > pentagon_limit && apart(v[0], v[3]) > pentagon_limit &&
            apart(v[1], v[4]) > pentagon_limit) {
          taken = 0;
          if (is_planar(frame, v, options.theta)) rings.pentagons.push_back(v);
        }
      },
      [&](const Hexagon& v) {
        if (apart(v[0], v[3]) > hexagon_limit && apart(v[1], v[4]) > hexagon_limit &&
            apart(v[2], v[5]) > hexagon_limit) {
          if (hexagon_walks.size() == max_hexagon_walks) {
            throw Error("the number of rings explodes; lower -r or -d2");
          }
          hexagon_walks.push_back(v);
        }
      });

  // Walks ascend by their first water, so the last one kept of a set has its highest start so far.
  SetTable<6> last_start;
  for (const Hexagon& hexagon : drop_most_copies(hexagon_walks)) {
    if (!is_planar(frame, hexagon, options.theta)) continue;
    if (std::exchange(last_start[hexagon], hexagon[0]) != hexagon[0]) {
      rings.hexagons.push_back(hexagon);
    }
  }
  return rings;
}

}  // namespace cagecore::grade
