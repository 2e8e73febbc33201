#include "cagecore/finders/fsica/view.hpp"

#include "cagecore/geometry/triangle.hpp"

namespace cagecore {
namespace {

Array<Index> choose(const Rings& rings, Span<std::uint8_t> left) {
  rings.sites().need_positions();
  Array<Index> chosen;
  for (Index ring = 0; ring < rings.size(); ++ring) {
    if (left.empty() || left[ring]) chosen.push_back(ring);
  }
  return chosen;
}

Array<Vec3> centres_of(const Rings& rings, const Array<Index>& chosen) {
  Array<Vec3> centres;
  for (const Index ring : chosen) centres.push_back(Polygon(rings, ring).centre());
  return centres;
}

}  // namespace

Scene::Scene(Run& run, const Rings& all, Span<std::uint8_t> left, double reach)
    : rings(all),
      chosen(choose(all, left)),
      centres(centres_of(all, chosen)),
      cells(run, centres, all.sites().box, reach) {
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const Polygon ring(rings, chosen[i]);
    double most = 0;
    for (int k = 0; k < ring.size; ++k) most = std::max(most, norm(ring[k] - centres[i]));
    radii.push_back(most + 1e-6);
  }
}

void View::look_from(Vec3 eye, Node left_out) {
  eye_ = eye;
  near_.clear();
  const Sites& sorted = scene_.cells.sites();
  scene_.cells.for_each_near(eye, [&](Node node, Vec3 vector) {
    const Index i = sorted.order[node.water];
    const PlacedRing placed{scene_.chosen[i],
                            sorted.box.shift_of(eye + vector - scene_.centres[i])};
    if (left_out.water != no_index && includes(placed, left_out)) return;
    near_.push_back({placed, vector, norm(vector), scene_.radii[i]});
  });
  std::sort(near_.begin(), near_.end(),
            [](const Ring& a, const Ring& b) { return a.distance < b.distance; });
}

bool View::includes(PlacedRing ring, Node water) const {
  for (const Corner& corner : scene_.rings.corners[ring.ring]) {
    if (corner.node().moved(ring.shift).key() == water.key()) return true;
  }
  return false;
}

bool View::blocks(const Ring& ring, Vec3 target) const {
  const Span<Corner> corners = scene_.rings.corners[ring.placed.ring];
  Vec3 from = towards(corners.back().node().moved(ring.placed.shift));
  for (const Corner& corner : corners) {
    const Vec3 to = towards(corner.node().moved(ring.placed.shift));
    if (crosses(target, ring.centre, std::exchange(from, to), to)) return true;
  }
  return false;
}

template <class Ignore>
bool View::is_clear(Vec3 target, Ignore ignore) const {
  const double length = norm(target);
  const Vec3 direction = unit(target);
  for (const Ring& ring : near_) {
    // First, whether the line meets the ring's bounding sphere.
    const double along = dot(ring.centre, direction);
    const double aside2 = ring.distance * ring.distance - along * along;
    if (aside2 > ring.radius * ring.radius || along < -ring.radius ||
        along > length + ring.radius) {
      continue;
    }
    if (blocks(ring, target) && !ignore(ring)) return false;
  }
  return true;
}

bool View::sees(Node water) const {
  return is_clear(towards(water), [&](const Ring& ring) { return includes(ring.placed, water); });
}

bool View::sees(const Ring& target) const {
  return is_clear(target.centre, [&](const Ring& ring) { return &ring == &target; });
}

}  // namespace cagecore
