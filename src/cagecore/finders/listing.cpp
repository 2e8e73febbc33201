#include "cagecore/finders/listing.hpp"

#include <numeric>

namespace cagecore {

BondList list_bonds(const Bonds& bonds) {
  const Sites& sites = *bonds.sites;
  Array<Index> site_of(sites.size());
  for (Index site = 0; site < sites.size(); ++site) site_of[sites.order[site]] = site;
  BondList list;
  std::vector<std::pair<Index, Shift>> ends;
  for (Index water = 0; water < sites.size(); ++water) {
    ends.clear();
    for (const Dart& dart : bonds.darts[site_of[water]]) {
      const Index other = sites.order[dart.water];
      if (make_key(other, dart.shift) > make_key(water, 0)) ends.emplace_back(other, dart.shift);
    }
    std::sort(ends.begin(), ends.end());
    for (const auto& [other, shift] : ends) {
      list.pairs.insert(list.pairs.end(), {water, other});
      if (sites.positions.empty()) continue;
      list.vectors.push_back(sites.position(site_of[other], shift) - sites.positions[site_of[water]]);
    }
  }
  return list;
}

Ragged<Index> list_rings(const Rings& rings) {
  Ragged<Index> list{rings.corners.offsets, {}};
  list.values.reserve(rings.corners.values.size());
  for (const Corner& corner : rings.corners.values) {
    list.values.push_back(rings.sites().order[corner.water]);
  }
  return list;
}

CageList list_cages(const Cages& cages) {
  const Sites& sites = *cages.sites;
  CageList list;
  std::vector<Local> ascending, place;
  struct Face {
    std::array<Local, max_ring_size> vertices;
    std::size_t size;
  };
  std::vector<Face> faces;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Span<Node> vertices = cages.surfaces.vertices[cage];
    auto key = [&](Local i) { return make_key(sites.order[vertices[i].water], vertices[i].shift); };
    ascending.resize(vertices.size());
    place.resize(vertices.size());
    std::iota(ascending.begin(), ascending.end(), Local{0});
    std::sort(ascending.begin(), ascending.end(), [&](Local a, Local b) { return key(a) < key(b); });
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      const Node vertex = vertices[ascending[i]];
      place[ascending[i]] = static_cast<Local>(i);
      list.waters.values.push_back(sites.order[vertex.water]);
      if (sites.positions.empty()) continue;
      list.displacements.push_back(sites.position(vertex) - sites.position(vertices[ascending[0]]));
    }
    list.waters.end_row();

    faces.clear();
    for (const Span<Local> face : cages.surfaces.faces(cage)) {
      Local* first = faces.emplace_back(Face{{}, face.size()}).vertices.data();
      Local* last = std::transform(face.begin(), face.end(), first, [&](Local i) { return place[i]; });
      std::rotate(first, std::min_element(first, last), last);
    }
    std::sort(faces.begin(), faces.end(),
              [](const Face& a, const Face& b) { return a.vertices < b.vertices; });
    for (const Face& face : faces) list.faces.add_row({face.vertices.data(), face.size});
    list.face_offsets.push_back(to_index(list.faces.size()));
  }
  return list;
}

}  // namespace cagecore
