// FSICA without a grid: stepping from ring to ring traces a void's wall, and one that closes is a
// cage.
#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/fsica/walls.hpp"
#include "cagecore/finders/htr/growth.hpp"
#include "cagecore/finders/limits.hpp"
#include "cagecore/finders/shell.hpp"

namespace cagecore {
namespace {

// For each side of each ring: the lowest ring that is known to face the same void. Any thread
// lowers them, which only spares searches that would fail.
using LowestRings = Array<std::atomic<Index>>;

class WallSearch {
 public:
  WallSearch(const Rings& rings, const Walls& walls, LowestRings& lowest)
      : rings_(rings), walls_(walls), lowest_(lowest.data()), shell_(rings) {}

  // The voids on both sides of a ring, if it is their lowest.
  void from_ring(Index ring, Surfaces& found) {
    constexpr auto relaxed = std::memory_order_relaxed;
    auto admits = [ring, all = lowest_](Side side) {
      std::atomic<Index>& lowest = all[2 * std::size_t{side.ring()} + side.flipped()];
      if (make_key(lowest.load(relaxed), side.ring() == ring ? side.shift() : 0) <
          make_key(ring, 0)) {
        return false;
      }
      lowest.store(ring, relaxed);
      return true;
    };
    auto plainly = [](Side side, std::size_t, Crossing next) { return next.from(side); };
    for (const bool flipped : {false, true}) {
      const Side start = Side::of(ring, flipped);
      if (!admits(start) || !walls_.has(ring)) continue;
      if (trace(start, admits, plainly) && !is_small_plain_sec()) emit(found);
    }
  }

  // A water with two bonds may sit inside a cage, and its rings then part the void. So, as FSICA
  // does, look again with that water left out.
  void from_water(Index water, Surfaces& found) {
    if (rings_.bonds->darts[water].size() != 2) return;
    const Side inner = Side::of(walls_.ring_on(water, 0), false);
    if (inner.ring() == no_index) return;
    auto past_water = [&](Side side, std::size_t edge, Crossing crossing) {
      for (Side next = side;; crossing = walls_.crossings(next.opposite())[crossing.edge()]) {
        next = crossing.from(next);
        if (next.ring() == side.ring() && crossing.edge() == edge) return Side::of(no_index, false);
        if (!passes_through(next.ring(), water)) return next;
      }
    };
    auto exists = [](Side side) { return side.ring() != no_index; };
    // All its rings meet in one void, so any edge of one of them that has a wall leads there.
    const Span<Crossing> crossings = walls_.crossings(inner);
    for (std::size_t edge = 0; edge < crossings.size(); ++edge) {
      const Side wall = past_water(inner, edge, crossings[edge]);
      if (!exists(wall)) continue;
      if (trace(wall, exists, past_water)) emit(found);
      return;
    }
  }

 private:
  bool passes_through(Index ring, Index water) const {
    bool passes = false;
    const Span<Corner> corners = rings_.corners[ring];
    for_each_padded(corners.size(), [&](std::size_t i) { passes |= corners[i].water == water; });
    return passes;
  }

  // The place of a side in the set of those that have been met. It holds the side, or else 0.
  std::uint64_t& slot_of(Side side) {
    std::size_t at = side.word * 0x9e3779b97f4a7c15 >> 53;
    while (std::min(met_[at], met_[at] ^ side.word) != 0) at = (at + 1) % met_.size();
    return met_[at];
  }

  // Lists the wall of a void, and returns whether it closes with sides that pass `admits`, and with
  // no ring on both its sides. cross(side, edge, crossing) gives the side that follows.
  template <class Admits, class Cross>
  bool trace(Side start, Admits admits, Cross cross) {
    // Sides leave in the reverse of the order they came in, so no probe breaks.
    for (std::size_t i = size_; i-- > 0;) slot_of(wall_[i]) = 0;
    slot_of(wall_[0] = start) = start.word;
    std::size_t size = 1, i = 0;
    for (; i < size && size <= max_wall; ++i) {
      const Side side = wall_[i];
      if (!admits(side) || slot_of(side.opposite()) != 0) break;
      const Span<Crossing> crossings = walls_.crossings(side);
      for_each_padded(crossings.size(), [&](std::size_t edge) {
        const Side next = wall_[size] = cross(side, edge, crossings[edge]);
        size += std::exchange(slot_of(next), next.word) == 0;
      });
    }
    return (size_ = size) == i;
  }

  Span<Side> wall() const { return {wall_.data(), size_}; }

  // Most walls are, and this is quicker than listing their vertices. By Euler's formula, a sphere
  // with a curvature of 12 and no vertex of two faces has three at each. Other surfaces that pass
  // are no cages anyway.
  bool is_small_plain_sec() const {
    if (2 * wall().size() > sure_vertices + 4) return false;
    int curvature = 0;
    bool is_plain = true;
    for (const Side side : wall()) {
      const Span<Crossing> crossings = walls_.crossings(side);
      curvature += 6 - static_cast<int>(crossings.size());
      // At a vertex of two faces, two edges in a row lead to the same ring.
      auto ring = [&](std::size_t edge) { return Side{crossings[edge].word}.ring(); };
      is_plain &= crossings.size() > 3 && ring(0) != ring(crossings.size() - 1);
      for_each_padded(crossings.size(),
                      [&](std::size_t i) { is_plain &= i == 0 || ring(i) != ring(i - 1); });
    }
    return is_plain && curvature == 12;
  }

  void emit(Surfaces& found) {
    shell_.clear();
    for (const Side side : wall()) shell_.add({side.ring(), side.shift()}, side.flipped());
    const bool known = shell_.rank() == plain_sec && shell_.vertices().size() <= sure_vertices;
    if (!known && shell_.is_sphere()) shell_.emit(found, true);
  }

  const Rings& rings_;
  const Walls& walls_;
  std::atomic<Index>* lowest_;
  std::array<Side, max_wall + max_ring_size + 1> wall_{};
  std::size_t size_ = 0;
  std::array<std::uint64_t, 2048> met_{};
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
  LowestRings lowest(2 * rings.size());
  run.loop(lowest.size(), [all = lowest.data()](std::size_t side) {
    all[side].store(Index(side / 2), std::memory_order_relaxed);
  });
  collect(run, rings.blocks(), candidates, [&] {
    return [search = WallSearch(rings, walls, lowest)](Index ring, Surfaces& found) mutable {
      search.from_ring(ring, found);
    };
  });
  collect(run, rings.bonds->blocks, candidates, [&] {
    return [search = WallSearch(rings, walls, lowest)](Index water, Surfaces& found) mutable {
      search.from_water(water, found);
    };
  });
  return candidates;
}

}  // namespace

Cages find_cages_fsica(Run& run, const Rings& rings, const FinderOptions& options) {
  rings.sites().need_positions();
  return finish_cages(run, rings.bonds->sites, find_candidates(run, rings), options.finish);
}

}  // namespace cagecore
