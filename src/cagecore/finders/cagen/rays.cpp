#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/shell.hpp"
#include "cagecore/finders/view.hpp"
#include "cagecore/network/bond_rings.hpp"

namespace cagecore {
namespace {

// cagen looks at every ring of the frame. Looking only this far, in ångström, keeps the search
// linear; the longest hydrate cage, 5^12 6^8, is 10 Å from end to end.
constexpr double sight = 14;

class RaySearch {
 public:
  RaySearch(const Scene& scene, const BondRings& bond_rings, double offset, double angle)
      : rings_(scene.rings),
        bond_rings_(bond_rings),
        offset_(offset),
        cosine_(cos_degrees(angle)),
        view_(scene),
        shell_(scene.rings) {}

  void operator()(Index ring, Surfaces& found) {
    const Polygon polygon(rings_, ring);
    const Box& box = rings_.sites().box;
    for (const Vec3 normal : {polygon.normal(), -polygon.normal()}) {
      const Vec3 eye = polygon.centre() + normal * offset_, wrapped = box.wrap(eye);
      view_.look_from(wrapped);
      gather({ring, box.shift_of(wrapped - eye)}, normal);
      // Euler's formula alone would let some open shells through.
      if (shell_.close_up() && shell_.is_sphere()) shell_.emit(found, false);
    }
  }

 private:
  // The rings in sight that are joined to the first, edge by edge.
  void gather(PlacedRing first, Vec3 normal) {
    near_.clear();
    for (const View::Ring& ring : view_.rings()) near_.insert(ring.placed.key());
    tried_.clear();
    tried_.insert(first.key());
    faces_.assign(1, first);
    shell_.clear();
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      shell_.add(faces_[i]);
      for_each_neighbour(rings_, bond_rings_, faces_[i],
                         [&](PlacedRing next) { consider(next, normal); });
    }
  }

  void consider(PlacedRing ring, Vec3 normal) {
    const Index place = near_.find(ring.key()), n_tried = tried_.size();
    if (place == no_index || tried_.insert(ring.key()) < n_tried) return;
    const View::Ring& seen = view_.rings()[place];
    if (dot(seen.centre, normal) > cosine_ * seen.distance && view_.sees(seen))
      faces_.push_back(ring);
  }

  const Rings& rings_;
  const BondRings& bond_rings_;
  double offset_, cosine_;
  View view_;
  Shell shell_;
  KeyTable near_, tried_;
  std::vector<PlacedRing> faces_;
};

}  // namespace

Cages find_cages_cagen(Run& run, const Rings& rings, const FinderOptions& options) {
  const double offset = options.ray_offset, angle = options.ray_angle;
  const BondRings bond_rings = find_bond_rings(run, rings);
  const Array<std::uint8_t> left = peel_rings(run, rings, bond_rings);
  const Scene scene(run, rings, left, sight);
  Surfaces candidates;
  collect(run, rings.blocks(), candidates, [&] {
    return [&, search = RaySearch(scene, bond_rings, offset, angle)](Index ring,
                                                                     Surfaces& found) mutable {
      if (left[ring]) search(ring, found);
    };
  });
  return finish_cages(run, rings.bonds->sites, candidates);
}

}  // namespace cagecore
