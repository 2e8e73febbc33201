// cagen's cages: the rings in sight of a point off one side of a ring, if they close up.
#include "cagecore/cages/interior.hpp"
#include "cagecore/finders/cagen/rays.hpp"
#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/shell.hpp"
#include "cagecore/network/bond_rings.hpp"

namespace cagecore {
namespace {

class ShellSearch {
 public:
  ShellSearch(const Rings& rings, const BondRings& bond_rings, const Fans& fans,
              const RoughGrid& grid, const FinderOptions& options)
      : rings_(rings),
        bond_rings_(bond_rings),
        fans_(fans),
        offset_(options.ray_offset),
        cosine_(cos_degrees(options.ray_angle)),
        rays_(fans, grid),
        fan_at_(grid.sites().order),
        near_(grid),
        shell_(rings) {}

  void operator()(Index ring, Surfaces& found) {
    const Index fan = fans_.fan_of[ring];
    if (fan == no_index) return;
    // Of equal shells the one from the lowest ring must stay, whichever thread has which block.
    if (std::exchange(last_ring_, ring) > ring || settled_.size() > 1 << 16) settled_.clear();
    const Box& box = rings_.sites().box;
    for (const double side : {1, -1}) {
      if (settled_.find(side_key(ring, side)) != no_index) continue;
      normal_ = fans_.each[fan].normal * side;
      const Vec3 eye = fans_.centres[fan] + normal_ * offset_;
      eye_ = box.wrap(eye);
      rays_.look_from(eye_, normal_);
      if (!gather({ring, box.shift_of(eye_ - eye)})) continue;
      shell_.clear();
      for (const PlacedRing face : faces_) shell_.add(face);
      // Euler's formula alone would let some open shells through.
      if (!shell_.close_up() || !shell_.is_sphere()) continue;
      const std::size_t before = found.size();
      shell_.emit(found, false);
      if (found.size() > before) settle_faces_of(found);
    }
  }

 private:
  // Lists the rings in sight that are joined to the first, edge by edge. False as soon as an edge
  // has other than two of them.
  bool gather(PlacedRing first) {
    tried_.clear();
    tried_.insert(first.key());
    in_sight_.assign(1, true);
    faces_.assign(1, first);
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      const PlacedRing face = faces_[i];
      const Corner* from = &rings_.corners[face.ring].back();
      for (const Corner& to : rings_.corners[face.ring]) {
        const Edge edge = edge_between(*rings_.bonds, *from, to);
        const int tail = face.shift + (edge.forward ? from->shift : to.shift);
        int on_edge = 0;
        for (const Passage& other : bond_rings_[edge.bond]) {
          on_edge += consider({other.ring, static_cast<Shift>(tail - other.shift)}, face);
        }
        if (on_edge != 2) return false;
        from = &to;
      }
    }
    return true;
  }

  // Whether a ring is in sight. If not, it is most often behind the face `beside` it.
  bool consider(PlacedRing ring, PlacedRing beside) {
    const Index fan = fans_.fan_of[ring.ring];
    if (fan == no_index) return false;
    const Index number = tried_.insert(ring.key());
    if (number < in_sight_.size()) return in_sight_[number];
    const Vec3 centre = centre_of(ring);
    const double distance = norm(centre);
    const bool is_seen = distance <= RayCaster::sight &&
                         dot(centre, normal_) > cosine_ * distance &&
                         !rays_.blocks(fans_.fan_of[beside.ring], centre_of(beside), centre) &&
                         rays_.sees(fan, centre);
    in_sight_.push_back(is_seen);
    if (is_seen) faces_.push_back(ring);
    return is_seen;
  }

  Vec3 centre_of(PlacedRing ring) const {
    return fans_.centres[fans_.fan_of[ring.ring]] + rings_.sites().box.translation(ring.shift) -
           eye_;
  }

  static Key side_key(Index ring, double side) { return make_key(ring, side > 0); }

  // A cage is seen from most of its faces, and looking from each is most of the work. From inside
  // it, only its faces and the rings in it can be seen. So if it holds no ring, the other eyes in
  // it can find nothing else.
  void settle_faces_of(const Surfaces& found) {
    body_.load(rings_.sites(), found, found.size() - 1);
    std::size_t packed = 0;
    for (const PlacedRing face : faces_) packed += 1 + rings_.corners[face.ring].size();
    const bool has_lost_triangle = found.packed_faces[found.size() - 1].size() != packed;
    if (has_lost_triangle || 2 * body_.radius() > RayCaster::sight) return;
    interior_.load(body_);
    const Vec3 centre = rings_.sites().box.wrap(body_.centre());
    for (const auto& [node, vector] : near_(centre, body_.radius())) {
      auto is_it = [&, fan = fan_at_[node.water]](PlacedRing face) {
        return fans_.fan_of[face.ring] == fan;
      };
      if (std::none_of(faces_.begin(), faces_.end(), is_it) && interior_.contains(vector)) return;
    }
    for (const PlacedRing face : faces_) {
      const Vec3 normal = fans_.each[fans_.fan_of[face.ring]].normal;
      const Vec3 outwards = centre_of(face) + eye_ - body_.centre();
      const double side = dot(normal, outwards) < 0 ? 1 : -1;
      if (interior_.contains(outwards + normal * (side * offset_))) {
        settled_.insert(side_key(face.ring, side));
      }
    }
  }

  const Rings& rings_;
  const BondRings& bond_rings_;
  const Fans& fans_;
  double offset_, cosine_;
  RayCaster rays_;
  Span<Index> fan_at_;  // by site of the grid
  BallQuery near_;
  Shell shell_;
  Polyhedron body_;
  Interior interior_;
  Vec3 eye_{}, normal_{};
  KeyTable tried_;                // the rings, from this eye
  KeyTable settled_;              // the sides of rings that need no look
  Array<std::uint8_t> in_sight_;  // of those tried
  Array<PlacedRing> faces_;
  Index last_ring_ = 0;
};

}  // namespace

Cages find_cages_cagen(Run& run, const Rings& rings, const FinderOptions& options) {
  constexpr double cell_size = 7;  // in ångström
  const BondRings bond_rings = find_bond_rings(run, rings);
  const Fans fans(rings, peel_rings(run, rings));
  const CellList cells(run, fans.centres, rings.sites().box, cell_size);
  const RoughGrid grid(run, cells);
  Surfaces candidates;
  collect(run, rings.blocks(), candidates,
          [&] { return ShellSearch(rings, bond_rings, fans, grid, options); });
  return finish_cages(run, rings.bonds->sites, candidates, options.finish);
}

}  // namespace cagecore
