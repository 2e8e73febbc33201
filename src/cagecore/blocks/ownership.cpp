#include "cagecore/blocks/ownership.hpp"

namespace cagecore {

Owned find_owned(Run& run, const Rings& rings, const Cages& cages, const Region& core) {
  const Sites& sites = rings.sites();
  sites.need_positions();
  cages.sites->need_positions();
  Owned owned{0, std::vector<std::size_t>(max_ring_size + 1, 0), Array<std::uint8_t>(rings.size()),
              Array<std::uint8_t>(cages.size())};
  for (std::size_t water = 0; water < sites.size(); ++water) {
    owned.darts += core.contains(sites.positions[water]) * rings.bonds->darts[water].size();
  }
  run.loop(rings.size(), [&](std::size_t ring) {
    owned.rings[ring] = core.contains(Polygon(rings, ring).centre());
  });
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    owned.ring_counts[rings.corners[ring].size()] += owned.rings[ring] && !rings.has_chord[ring];
  }
  run.loop(cages.size(), [&](std::size_t cage) {
    const Span<Node> vertices = cages.surfaces.vertices[cage];
    Vec3 sum{0, 0, 0};
    for (const Node vertex : vertices) sum += cages.sites->position(vertex);
    owned.cages[cage] = core.contains(sum / static_cast<double>(vertices.size()));
  });
  return owned;
}

}  // namespace cagecore
