#include "cagecore/blocks/ownership.hpp"

namespace cagecore {
namespace {

Array<std::uint8_t> find_cages_in(Run& run, const Cages& cages, const Zone& zone) {
  cages.sites->need_positions();
  Array<std::uint8_t> inside(cages.size());
  run.loop(cages.size(), [&](std::size_t cage) { inside[cage] = zone(cages.centre(cage)); });
  return inside;
}

}  // namespace

Owned find_owned(Run& run, const Rings& rings, const Cages& cages, const Frame& frame,
                 const Zone& zone) {
  auto are_inside = [&](Span<Vec3> points) {
    Array<std::uint8_t> inside(points.size());
    run.loop(points.size(), [&](std::size_t i) { inside[i] = zone(points[i]); });
    return inside;
  };
  Owned owned{zone,
              0,
              Array<std::size_t>(max_ring_size + 1, 0),
              Array<std::uint8_t>(rings.size()),
              {},
              are_inside(frame.oxygens),
              are_inside(frame.guests)};
  if (cages.size() > 0) owned.cages = find_cages_in(run, cages, zone);
  if (!rings.bonds) return owned;

  const Sites& sites = rings.sites();
  sites.need_positions();
  for (Index water = 0; water < sites.size(); ++water) {
    for (const Dart& dart : rings.bonds->darts[water]) {
      if (make_key(dart.water, dart.shift) < make_key(water, 0)) continue;
      owned.bonds += zone(sites.positions[water] + sites.vector(water, dart.water, dart.shift) / 2);
    }
  }
  run.loop(rings.size(),
           [&](std::size_t ring) { owned.rings[ring] = zone(Polygon(rings, ring).centre()); });
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    owned.ring_counts[rings.corners[ring].size()] += owned.rings[ring] && !rings.has_chord[ring];
  }
  return owned;
}

}  // namespace cagecore
