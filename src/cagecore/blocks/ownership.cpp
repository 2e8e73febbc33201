#include "cagecore/blocks/ownership.hpp"

namespace cagecore {

Owned find_owned(Run& run, const Rings& rings, const Cages& cages, const Frame& frame,
                 const Region& core) {
  const Sites& sites = rings.sites();
  sites.need_positions();
  cages.sites->need_positions();
  auto are_inside = [&](Span<Vec3> points) {
    Array<std::uint8_t> inside(points.size());
    run.loop(points.size(), [&](std::size_t i) { inside[i] = core.contains(points[i]); });
    return inside;
  };
  Owned owned{0,
              std::vector<std::size_t>(max_ring_size + 1, 0),
              Array<std::uint8_t>(rings.size()),
              Array<std::uint8_t>(cages.size()),
              are_inside(frame.oxygens),
              are_inside(frame.guests)};
  for (std::size_t water = 0; water < sites.size(); ++water) {
    owned.darts += core.contains(sites.positions[water]) * rings.bonds->darts[water].size();
  }
  run.loop(rings.size(), [&](std::size_t ring) {
    owned.rings[ring] = core.contains(Polygon(rings, ring).centre());
  });
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    owned.ring_counts[rings.corners[ring].size()] += owned.rings[ring] && !rings.has_chord[ring];
  }
  run.loop(cages.size(),
           [&](std::size_t cage) { owned.cages[cage] = core.contains(cages.centre(cage)); });
  return owned;
}

}  // namespace cagecore
