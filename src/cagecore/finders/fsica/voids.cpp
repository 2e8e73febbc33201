// FSICA without a grid: stepping from ring to ring traces a void's wall, and one that closes is a
// cage.
#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/fsica/walls.hpp"
#include "cagecore/finders/htr/growth.hpp"
#include "cagecore/finders/limits.hpp"
#include "cagecore/finders/shell.hpp"

namespace cagecore {
namespace {

class WallSearch {
 public:
  WallSearch(const Rings& rings, const Walls& walls)
      : rings_(rings), walls_(walls), shell_(rings) {}

  // The voids on both sides of a ring, if it is their lowest.
  void from_ring(Index ring, Surfaces& found) {
    if (!walls_.has(ring)) return;
    for (const bool flipped : {false, true}) {
      if (walls_.lowest_neighbour(ring, flipped) < ring) continue;
      auto plainly = [](Side, std::size_t, Crossing next) { return next; };
      if (trace({{ring, 0}, flipped}, make_key(ring, 0), plainly) && !is_small_plain_sec())
        emit(found);
    }
  }

  // A water with two bonds may sit inside a cage, and its rings then part the void. So, as FSICA
  // does, look again with that water left out.
  void from_water(Index water, Surfaces& found) {
    if (rings_.bonds->darts[water].size() != 2) return;
    const Side inner{{walls_.first_round(water, 0), 0}, false};
    if (inner.face.ring == no_index) return;
    auto past_water = [&](Side side, std::size_t edge, Crossing next) {
      while (next.ring != side.face.ring || next.edge != edge) {
        if (!passes_through(next.ring, water)) return next;
        const Shift so_far = next.shift;
        next = walls_.crossings(next.ring, !next.flipped)[next.edge];
        next.shift = static_cast<Shift>(next.shift + so_far);
      }
      return Crossing{no_index, 0, 0, false};
    };
    // All its rings meet in one void, so any edge of one of them that has a wall leads there.
    const Span<Crossing> crossings = walls_.crossings(inner.face.ring, false);
    for (std::size_t edge = 0; edge < crossings.size(); ++edge) {
      const Side wall = past_water(inner, edge, crossings[edge]).from(inner);
      if (wall.face.ring == no_index) continue;
      if (trace(wall, std::numeric_limits<Key>::min(), past_water)) emit(found);
      return;
    }
  }

 private:
  bool passes_through(Index ring, Index water) const {
    const Span<Corner> corners = rings_.corners[ring];
    return std::any_of(corners.begin(), corners.end(), [&](Corner c) { return c.water == water; });
  }

  // Lists the wall of a void, and returns whether it closes without a ring below `lowest`.
  // adjust(side, edge, crossing) gives the crossing to take, which has no ring if there is none.
  template <class Adjust>
  bool trace(Side start, Key lowest, Adjust adjust) {
    wall_[0] = start;
    places_.clear();
    places_.insert(start.face.key());
    for (std::size_t i = 0; i < places_.size(); ++i) {
      const Side side = wall_[i];
      const Span<Crossing> crossings = walls_.crossings(side.face.ring, side.flipped);
      bool fails = false;
      Side next{};
      Index end = places_.size();
      places_.insert_each(
          crossings.size(),
          [&](std::size_t edge) {
            return (next = adjust(side, edge, crossings[edge]).from(side)).face.key();
          },
          [&](std::size_t, Index place) {
            wall_[end] = next;
            end += end == place;
            fails |= int{next.face.ring == no_index} | (next.face.key() < lowest) |
                     (wall_[place].flipped != next.flipped);
          });
      if (fails || places_.size() > max_wall) return false;
    }
    return true;
  }

  Span<Side> wall() const { return {wall_.data(), places_.size()}; }

  // Most walls are, and this is quicker than listing their vertices. By Euler's formula, a sphere
  // with a curvature of 12 and no vertex of two faces has three at each. Other surfaces that pass
  // are no cages anyway.
  bool is_small_plain_sec() const {
    if (2 * wall().size() > sure_vertices + 4) return false;
    int curvature = 0;
    for (const Side& side : wall()) {
      curvature += 6 - static_cast<int>(rings_.corners[side.face.ring].size());
      if (!walls_.is_plain(side.face.ring, side.flipped)) return false;
    }
    return curvature == 12;
  }

  void emit(Surfaces& found) {
    shell_.clear();
    for (const Side& side : wall()) shell_.add(side.face, side.flipped);
    const bool known = shell_.rank() == plain_sec && shell_.vertices().size() <= sure_vertices;
    if (!known && shell_.is_sphere()) shell_.emit(found, true);
  }

  const Rings& rings_;
  const Walls& walls_;
  std::array<Side, max_wall + max_ring_size + 1> wall_{};
  KeyTable places_;
  Shell shell_;
};

// Rings inside an SEC can part its void in ways that no single water explains. Taking the SECs
// from their topology makes sure that nothing hides one.
Surfaces secs_within_limits(Run& run, const Rings& rings) {
  const Surfaces secs = grow_secs(run, rings, 0);
  Surfaces kept;
  kept.vertices.reserve(2 * secs.size(), 2 * secs.vertices.values.size());
  kept.packed_faces.reserve(2 * secs.size(), 2 * secs.packed_faces.values.size());
  collect(run, even_blocks(secs.size(), 256), kept, [&] {
    return [&, shape = Polyhedron()](Index cage, Surfaces& out) mutable {
      shape.load(rings.sites(), secs, cage);
      if (!within_size_limits(shape)) return;
      out.vertices.add_row(secs.vertices[cage]);
      out.packed_faces.add_row(secs.packed_faces[cage]);
      out.ranks.push_back(plain_sec);
      for (const Span<Local> face : shape.faces()) {
        if (face.size() == 3) out.ranks.back() = sec_with_triangles;
      }
    };
  });
  return kept;
}

Surfaces find_candidates(Run& run, const Rings& rings) {
  Surfaces candidates = secs_within_limits(run, rings);
  const Walls walls(run, rings);
  collect(run, rings.blocks(), candidates, [&] {
    return [search = WallSearch(rings, walls)](Index ring, Surfaces& found) mutable {
      search.from_ring(ring, found);
    };
  });
  collect(run, rings.bonds->blocks, candidates, [&] {
    return [search = WallSearch(rings, walls)](Index water, Surfaces& found) mutable {
      search.from_water(water, found);
    };
  });
  return candidates;
}

}  // namespace

Cages find_cages_fsica(Run& run, const Rings& rings, const FinderOptions&) {
  rings.sites().need_positions();
  return finish_cages(run, rings.bonds->sites, find_candidates(run, rings));
}

}  // namespace cagecore
