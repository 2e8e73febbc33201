// FSICA without a grid. Round each bond, two rings that follow each other face the same void, so
// stepping from ring to ring traces that void's wall. A wall that closes is a cage.
#include "cagecore/finders/patch.hpp"
#include "cagecore/finders/saturated.hpp"
#include "cagecore/finders/sec.hpp"
#include "cagecore/finders/shell.hpp"
#include "cagecore/network/bond_rings.hpp"

namespace cagecore {
namespace {

// Rises with the angle of (x, y) from the x axis, all the way round.
double pseudo_angle(double x, double y) {
  const double slope = y / (std::abs(x) + std::abs(y) + 1e-300);
  return x >= 0 ? slope : 2 - slope;
}

// For each bond, its rings that survive peeling, in right-handed order about its direction.
BondRings sort_round_bonds(Run& run, const Rings& rings, const BondRings& bond_rings,
                           Span<std::uint8_t> left) {
  const Sites& sites = rings.sites();
  const Array<Vec3> centres = ring_centres(run, rings);
  BondRings fans;
  fans.reserve(bond_rings.size(), bond_rings.values.size());
  collect(run, rings.bonds->blocks, fans, [&] {
    return [&, fan = std::vector<std::pair<double, Passage>>()](Index water,
                                                                BondRings& out) mutable {
      Index bond = rings.bonds->darts.offsets[water];
      for (const Dart& dart : rings.bonds->darts[water]) {
        fan.clear();
        for (const Passage& passage : bond_rings[bond++]) {
          if (left[passage.ring]) fan.emplace_back(0, passage);
        }
        if (fan.size() > 2) {
          const Vec3 axis = unit(sites.position(dart.water, dart.shift) - sites.positions[water]);
          const Vec3 x = perpendicular(axis), y = cross(axis, x);
          for (auto& [angle, passage] : fan) {
            const Vec3 spoke = centres[passage.ring] - sites.position(water, passage.shift);
            angle = pseudo_angle(dot(spoke, x), dot(spoke, y));
          }
          std::sort(fan.begin(), fan.end(), [](auto& a, auto& b) { return a.first < b.first; });
        }
        for (const auto& entry : fan) out.values.push_back(entry.second);
        out.end_row();
      }
    };
  });
  return fans;
}

class WallSearch {
 public:
  WallSearch(const Rings& rings, const BondRings& fans)
      : rings_(rings), fans_(fans), shell_(rings) {}

  // The voids on both sides of a ring, if it is their lowest.
  void from_ring(Index ring, Surfaces& found) {
    for (const bool flipped : {false, true}) {
      trace({{ring, 0}, flipped}, make_key(ring, 0), no_index, found);
    }
  }

  // A water with two bonds may sit inside a cage, and its rings then part the void. So, as FSICA
  // does, look again with that water left out.
  void from_water(Index water, Surfaces& found) {
    const Span<Dart> darts = rings_.bonds->darts[water];
    if (darts.size() != 2) return;
    const Index bond =
        std::min(rings_.bonds->dart(water, 0), rings_.bonds->dart(darts[0].water, darts[0].back));
    if (fans_[bond].empty()) return;
    // All its rings meet in one void, so any edge of one of them that has a wall leads there.
    const Side inner{{fans_[bond][0].ring, 0}, false};
    for (std::size_t edge = 0; edge < rings_.corners[inner.face.ring].size(); ++edge) {
      const Side wall = across(inner, edge, water);
      if (wall.face.ring != no_index)
        return trace(wall, std::numeric_limits<Key>::min(), water, found);
    }
  }

 private:
  // Flipped if need be, the ring turns anticlockwise as seen from outside the void.
  struct Side {
    PlacedRing face;
    bool flipped;
  };

  bool passes_through(Index ring, Index water) const {
    const Span<Corner> corners = rings_.corners[ring];
    return std::any_of(corners.begin(), corners.end(), [&](Corner c) { return c.water == water; });
  }

  // The next side of the same void, over one edge; no ring if there is none.
  Side across(Side side, std::size_t edge, Index left_out) const {
    const Span<Corner> corners = rings_.corners[side.face.ring];
    const std::size_t after = edge + 1 == corners.size() ? 0 : edge + 1;
    const Edge along = edge_between(*rings_.bonds, corners[edge], corners[after]);
    const std::size_t tail = along.forward ? edge : after;
    const Span<Passage> fan = fans_[along.bond];
    std::size_t own = 0;
    for (std::size_t i = 0; i < fan.size(); ++i) {
      own += i * ((fan[i].ring == side.face.ring) & (fan[i].tail == tail));
    }
    // A face that runs with the bond has its outside towards greater angles.
    const bool forward = along.forward != side.flipped;
    for (std::size_t i = own;;) {
      i += forward ? fan.size() - 1 : 1;
      i -= i >= fan.size() ? fan.size() : 0;
      if (i == own) return {{no_index, 0}, false};
      const Passage& next = fan[i];
      if (left_out != no_index && passes_through(next.ring, left_out)) continue;
      const int shift = side.face.shift + corners[tail].shift - next.shift;
      return {{next.ring, static_cast<Shift>(shift)}, next.forward == forward};
    }
  }

  void trace(Side start, Key lowest, Index left_out, Surfaces& found) {
    wall_.assign(1, start);
    places_.clear();
    places_.insert(start.face.key());
    for (std::size_t i = 0; i < wall_.size(); ++i) {
      for (std::size_t edge = 0; edge < rings_.corners[wall_[i].face.ring].size(); ++edge) {
        const Side next = across(wall_[i], edge, left_out);
        if (next.face.ring == no_index || next.face.key() < lowest) return;
        const Index place = places_.insert(next.face.key());
        if (place == wall_.size()) wall_.push_back(next);
        if (wall_[place].flipped != next.flipped || wall_.size() > max_wall) return;
      }
    }
    shell_.clear();
    for (const Side& side : wall_) shell_.add(side.face, side.flipped);
    const bool known = shell_.rank() == plain_sec && shell_.vertices().size() <= sure_vertices;
    if (!known && shell_.is_sphere()) shell_.emit(found, true);
  }

  const Rings& rings_;
  const BondRings& fans_;
  std::vector<Side> wall_;
  KeyTable places_;
  Shell shell_;
};

// Rings inside an SEC can part its void in ways that no single water explains. Taking the SECs
// from their topology makes sure that nothing hides one.
Surfaces secs_within_limits(Run& run, const Rings& rings) {
  const Surfaces secs = find_sec_candidates(run, rings, 0);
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
  const BondRings bond_rings = find_bond_rings(run, rings);
  const Array<std::uint8_t> left = peel_rings(rings, bond_rings);
  const BondRings fans = sort_round_bonds(run, rings, bond_rings, left);
  collect(run, rings.blocks(), candidates, [&] {
    return [&, search = WallSearch(rings, fans)](Index ring, Surfaces& found) mutable {
      if (left[ring]) search.from_ring(ring, found);
    };
  });
  collect(run, rings.bonds->blocks, candidates, [&] {
    return [search = WallSearch(rings, fans)](Index water, Surfaces& found) mutable {
      search.from_water(water, found);
    };
  });
  return candidates;
}

}  // namespace

Cages find_cages_fsica(Run& run, const Rings& rings) {
  return finish_cages(run, rings.bonds->sites, find_candidates(run, rings));
}

}  // namespace cagecore
