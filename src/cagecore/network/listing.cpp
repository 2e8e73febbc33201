#include "cagecore/network/listing.hpp"

namespace cagecore {

BondList list_bonds(Run& run, const Bonds& bonds, bool with_vectors) {
  const Sites& sites = *bonds.sites;
  Array<Index> site_of(sites.size());
  run.loop(sites.size(), [&](std::size_t site) { site_of[sites.order[site]] = Index(site); });
  if (with_vectors) sites.need_positions();
  BondList list;
  list.pairs.reserve(2 * bonds.size());
  list.vectors.reserve(with_vectors ? bonds.size() : 0);
  collect(run, even_blocks(sites.size()), list, [&] {
    return [&, ends = Array<std::pair<Index, Shift>>()](Index water, BondList& out) mutable {
      ends.clear();
      for (const Dart& dart : bonds.darts[site_of[water]]) {
        const Index other = sites.order[dart.water];
        if (make_key(other, dart.shift) > make_key(water, 0)) ends.emplace_back(other, dart.shift);
      }
      std::sort(ends.begin(), ends.end());
      for (const auto& [other, shift] : ends) {
        out.pairs.push_back(water);
        out.pairs.push_back(other);
        if (!with_vectors) continue;
        out.vectors.push_back(sites.position(site_of[other], shift) -
                              sites.positions[site_of[water]]);
      }
    };
  });
  return list;
}

Ragged<Index> list_rings(Run& run, const Rings& rings) {
  const Array<Corner>& corners = rings.corners.values;
  Ragged<Index> list{rings.corners.offsets, Array<Index>(corners.size())};
  run.loop(corners.size(),
           [&](std::size_t i) { list.values[i] = rings.sites().order[corners[i].water]; });
  return list;
}

RingGeometry list_ring_geometry(Run& run, const Rings& rings) {
  const Sites& sites = rings.sites();
  sites.need_positions();
  // The core's box is centred on the origin; viewers draw theirs from it.
  Vec3 middle{0, 0, 0};
  for (int k = 0; k < 3; ++k) middle += sites.box.vector(k) * (sites.box.periodic(k) * 0.5);
  RingGeometry geometry{Array<Vec3>(rings.corners.values.size()), Array<Vec3>(rings.size()),
                        Array<Vec3>(rings.size())};
  run.loop(rings.size(), [&](std::size_t ring) {
    const Polygon polygon(rings, ring);
    const Vec3 centre = geometry.centres[ring] = middle + sites.box.wrap(polygon.centre() - middle);
    for (int i = 0; i < polygon.size; ++i) {
      geometry.points[rings.corners.offsets[ring] + i] = polygon[i] - polygon.centre() + centre;
    }
    geometry.normals[ring] = polygon.normal();
  });
  return geometry;
}

}  // namespace cagecore
