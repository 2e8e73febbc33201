// FSICA's hunt from grid points. One step is added to the published method: the views from points
// in the same void are pooled, so that a cage too bent to be seen whole from anywhere is found too.
#include <set>

#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/fsica/view.hpp"
#include "cagecore/finders/shell.hpp"
#include "cagecore/network/bond_rings.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

// Finds the cage makers round one hunting site.
class Hunter {
 public:
  Hunter(const Scene& scene, double radius)
      : rings_(scene.rings), radius_(radius), view_(scene), shell_(scene.rings) {}

  // The rings whose waters are all within the radius and in sight.
  Shell& look(Vec3 site, Node left_out = {no_index, 0}) {
    view_.look_from(site, left_out);
    waters_.clear();
    seen_.clear();
    faces_.clear();
    for (const View::Ring& ring : view_.rings()) {
      const Span<Corner> corners = rings_.corners[ring.placed.ring];
      auto in_sight = [&](const Corner& c) { return sees(c.node().moved(ring.placed.shift)); };
      if (std::all_of(corners.begin(), corners.end(), in_sight)) faces_.push_back(&ring);
    }
    // A ring can span a hollow of the wall from outside: its waters are seen, but it is not.
    auto hidden = [&](const View::Ring* ring) { return !view_.sees(*ring); };
    if (!build().close_up())
      faces_.erase_from(std::remove_if(faces_.begin(), faces_.end(), hidden));
    return build();
  }

  // Whether the site is in a closed shell.
  bool hunt(Vec3 site, Node left_out, Surfaces& found) {
    if (!look(site, left_out).close_up() || !shell_.is_sphere()) return false;
    Array<Index> rings;
    for (const View::Ring* face : faces_) rings.push_back(face->placed.ring);
    std::sort(rings.begin(), rings.end());
    if (known_.insert(std::move(rings)).second) shell_.emit(found, false);
    return true;
  }

  // The sides of rings (two a ring) that face the last site squarely, and so bound its void.
  void list_walls(Ragged<Index>& walls) const {
    for (const View::Ring* face : faces_) {
      const double facing = dot(Polygon(rings_, face->placed.ring).normal(), unit(face->centre));
      if (std::abs(facing) > 0.7 && face->distance > 0.7 && view_.sees(*face)) {
        walls.values.push_back(2 * face->placed.ring + (facing > 0));
      }
    }
    walls.end_row();
  }

  // Called between blocks, so that what a block finds does not depend on its thread.
  void forget() { known_.clear(); }

 private:
  bool sees(Node water) {
    const Index number = waters_.insert(water.key());
    if (number == seen_.size()) {
      seen_.push_back(norm2(view_.towards(water)) <= radius_ * radius_ && view_.sees(water));
    }
    return seen_[number];
  }

  Shell& build() {
    shell_.clear();
    for (const View::Ring* face : faces_) shell_.add(face->placed);
    return shell_;
  }

  const Rings& rings_;
  double radius_;
  View view_;
  Shell shell_;
  KeyTable waters_;
  std::vector<bool> seen_;
  Array<const View::Ring*> faces_;
  std::set<Array<Index>> known_;
};

// Points along the box vectors, in tiles. Tiles with no ring within reach are left out.
class Grid {
 public:
  using Tile = std::array<std::int64_t, 3>;

  Grid(const Scene& scene, double spacing, double radius) : box_(scene.rings.sites().box) {
    for (int k = 0; k < 3; ++k) {
      const double length = norm(box_.vector(k));
      points_[k] = box_.periodic(k) ? std::llround(std::max(1.0, length / spacing)) : 0;
      step_[k] = box_.periodic(k) ? 1.0 / points_[k] : spacing;
      side_[k] = static_cast<std::int64_t>(std::ceil(radius / (step_[k] * box_.width(k))));
    }
    std::set<Tile> occupied, near;
    for (const Vec3 centre : scene.cells.sites().positions) {
      auto along = [&](int k) {
        return std::llround(std::floor((box_.fraction(centre, k) + 0.5) / step_[k] / side_[k]));
      };
      occupied.insert({along(0), along(1), along(2)});
    }
    for (const Tile& tile : occupied) {
      for (int around = 0; around < 27; ++around) {
        Tile next{tile[0] + around % 3 - 1, tile[1] + around / 3 % 3 - 1, tile[2] + around / 9 - 1};
        for (int k = 0; k < 3; ++k) {
          const std::int64_t count = (points_[k] + side_[k] - 1) / side_[k];
          if (count > 0) next[k] = (next[k] + count) % count;
        }
        near.insert(next);
      }
    }
    for (const Tile& tile : near) tiles.push_back(tile);
  }

  template <class Visit>
  void for_each_point(const Tile& tile, Visit visit) const {
    auto end = [&](int k) {
      const std::int64_t full = (tile[k] + 1) * side_[k];
      return points_[k] > 0 ? std::min(full, points_[k]) : full;
    };
    // Off the planes of symmetry, where the lines of sight in a crystal would graze its rings.
    auto along = [&](int k, std::int64_t i) {
      return box_.vector(k) * ((i + 0.43 + 0.06 * k) * step_[k] - 0.5);
    };
    for (std::int64_t x = tile[0] * side_[0]; x < end(0); ++x) {
      for (std::int64_t y = tile[1] * side_[1]; y < end(1); ++y) {
        for (std::int64_t z = tile[2] * side_[2]; z < end(2); ++z) {
          visit(along(0, x) + along(1, y) + along(2, z));
        }
      }
    }
  }

  Array<Tile> tiles;

 private:
  Box box_;
  Tile points_{}, side_{};        // along each axis, in the box (0 if it is open) and in a tile
  std::array<double, 3> step_{};  // as a fraction
};

// A cube has four chordless hexagons round its middle, which would hide its faces from every point
// inside. Such a hexagon's odd waters have a neighbour in common, and so have its even ones.
bool cuts_per_cube(const Rings& rings, Index ring) {
  const Span<Corner> corners = rings.corners[ring];
  auto is_bonded = [&](const Corner& corner, Key other) {
    const Span<Dart> darts = rings.bonds->darts[corner.water];
    return std::any_of(darts.begin(), darts.end(), [&](const Dart& dart) {
      return Node{dart.water, dart.shift}.moved(corner.shift).key() == other;
    });
  };
  auto is_capped = [&](int first) {
    const Span<Dart> darts = rings.bonds->darts[corners[first].water];
    return std::any_of(darts.begin(), darts.end(), [&](const Dart& dart) {
      const Key cap = Node{dart.water, dart.shift}.moved(corners[first].shift).key();
      return is_bonded(corners[first + 2], cap) && is_bonded(corners[first + 4], cap);
    });
  };
  return corners.size() == 6 && is_capped(0) && is_capped(1);
}

struct Sightings {
  Surfaces cages;
  Ragged<Index> walls;  // one row per grid point

  auto columns() { return std::tuple_cat(cages.columns(), std::tie(walls)); }
};

// Sides seen from one point bound one void. Each void whose sides close up is a cage.
void pool_views(Run& run, const Rings& rings, const BondRings& bond_rings,
                const Ragged<Index>& walls, double radius, Surfaces& cages) {
  DisjointSets voids(run, 2 * rings.size());
  run.loop(walls.size(), [&](std::size_t point) {
    for (const Index side : walls[point]) voids.join(walls[point][0], side);
  });
  collect(run, even_blocks(2 * rings.size()), cages, [&] {
    return [&, shell = Shell(rings), known = KeyTable(), faces = Array<PlacedRing>()](
               Index side, Surfaces& found) mutable {
      if (voids.root(side) != side) return;
      shell.clear();
      known.clear();
      faces.assign(1, {side / 2, 0});
      known.insert(faces[0].key());
      for (std::size_t i = 0; i < faces.size() && faces.size() <= max_wall; ++i) {
        shell.add(faces[i]);
        for_each_neighbour(rings, bond_rings, faces[i], [&](PlacedRing next) {
          const bool bounds =
              voids.root(2 * next.ring) == side || voids.root(2 * next.ring + 1) == side;
          if (bounds && known.insert(next.key()) == faces.size()) faces.push_back(next);
        });
      }
      if (shell.close_up() && shell.is_sphere()) shell.emit(found, false, radius);
    };
  });
}

}  // namespace

Cages find_cages_grid(Run& run, const Rings& rings, const FinderOptions& options) {
  const double spacing = options.grid_spacing, radius = options.grid_radius;
  // A water takes 30 Å³, and a point a quarter of a millisecond.
  const double n_points = 30.0 * rings.sites().size() / (spacing * spacing * spacing);
  if (spacing < 0.25 && n_points > 1e6) {
    throw Error("a grid of " + rounded(spacing) + " Å has " + rounded(n_points / 1e6) +
                " million points here, which would take far too long; 1 Å is usual, and the "
                "method fsica needs no grid");
  }
  const BondRings bond_rings = find_bond_rings(run, rings);
  Array<std::uint8_t> left = peel_rings(run, rings);
  run.loop(rings.size(),
           [&](std::size_t ring) { left[ring] &= !cuts_per_cube(rings, Index(ring)); });
  const Scene scene(run, rings, left, radius);
  const Grid grid(scene, spacing, radius);
  Sightings sightings;
  collect(run, even_blocks(grid.tiles.size(), 1), sightings, [&] {
    return [&, hunter = Hunter(scene, radius)](Index tile, Sightings& out) mutable {
      hunter.forget();
      grid.for_each_point(grid.tiles[tile], [&](Vec3 site) {
        run.poll();
        if (!hunter.hunt(site, {no_index, 0}, out.cages)) hunter.list_walls(out.walls);
      });
    };
  });
  Surfaces& candidates = sightings.cages;
  pool_views(run, rings, bond_rings, sightings.walls, radius, candidates);
  collect(run, rings.bonds->blocks, candidates, [&] {
    return [&, hunter = Hunter(scene, radius)](Index water, Surfaces& found) mutable {
      if (rings.bonds->darts[water].size() > 2) return;
      hunter.forget();
      hunter.hunt(rings.sites().positions[water], {water, 0}, found);
    };
  });
  return finish_cages(run, rings.bonds->sites, candidates, options.finish);
}

HydrationShells find_hydration_shells(Run& run, const Rings& rings, Span<Vec3> points,
                                      double radius) {
  const Scene scene(run, rings, {}, radius);
  const Sites& sites = rings.sites();
  HydrationShells shells;
  collect(run, even_blocks(points.size(), 64), shells, [&] {
    return [&, hunter = Hunter(scene, radius)](Index i, HydrationShells& out) mutable {
      Shell& shell = hunter.look(sites.box.wrap(points[i]));
      const Saturation saturation = shell.saturation();
      out.zeta_v.push_back(saturation.zeta_v);
      out.zeta_e.push_back(saturation.zeta_e);
      Array<Index>& waters = out.waters.values;
      for (const Node vertex : shell.vertices()) waters.push_back(sites.order[vertex.water]);
      std::sort(waters.begin() + out.waters.offsets.back(), waters.end());
      out.waters.end_row();
    };
  });
  return shells;
}

}  // namespace cagecore
