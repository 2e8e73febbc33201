#include "cagecore/finders/listing.hpp"

#include <numeric>

namespace cagecore {
namespace {

void check_stored(bool sound) {
  if (!sound) throw Error("the stored cages are damaged");
}

// A closed surface has each edge once in each direction.
void check_closed(Faces faces, std::size_t n_vertices) {
  std::vector<std::pair<Local, Local>> forward, backward;
  for (const Span<Local> face : faces) {
    Local from = face.back();
    for (const Local to : face) {
      check_stored(from != to);
      forward.emplace_back(from, to);
      backward.emplace_back(to, from);
      from = to;
    }
  }
  std::sort(forward.begin(), forward.end());
  std::sort(backward.begin(), backward.end());
  check_stored(forward == backward && forward.size() >= 2 * n_vertices &&
               std::adjacent_find(forward.begin(), forward.end()) == forward.end());
}

}  // namespace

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
      list.vectors.push_back(sites.position(site_of[other], shift) -
                             sites.positions[site_of[water]]);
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

RingGeometry list_ring_geometry(const Rings& rings) {
  const Sites& sites = rings.sites();
  sites.need_positions();
  // The core's box is centred on the origin; viewers draw theirs from it.
  Vec3 middle{0, 0, 0};
  for (int k = 0; k < 3; ++k) middle += sites.box.vector(k) * (sites.box.periodic(k) * 0.5);
  RingGeometry geometry;
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    const Polygon polygon(rings, ring);
    const Vec3 centre =
        geometry.centres.emplace_back(middle + sites.box.wrap(polygon.centre() - middle));
    for (int i = 0; i < polygon.size; ++i)
      geometry.points.push_back(polygon[i] - polygon.centre() + centre);
    geometry.normals.push_back(polygon.normal());
  }
  return geometry;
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
    std::sort(ascending.begin(), ascending.end(),
              [&](Local a, Local b) { return key(a) < key(b); });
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
      Local* last =
          std::transform(face.begin(), face.end(), first, [&](Local i) { return place[i]; });
      std::rotate(first, std::min_element(first, last), last);
    }
    std::sort(faces.begin(), faces.end(),
              [](const Face& a, const Face& b) { return a.vertices < b.vertices; });
    for (const Face& face : faces) list.faces.add_row({face.vertices.data(), face.size});
    list.face_offsets.push_back(to_index(list.faces.size()));
  }
  return list;
}

Span<Index> stored_row(Span<Index> offsets, Span<Index> values, std::size_t i) {
  check_stored(i + 1 < offsets.size() && offsets[i] <= offsets[i + 1] &&
               offsets[i + 1] <= values.size());
  return {values.begin() + offsets[i], offsets[i + 1] - offsets[i]};
}

Cages restore_cages(Run& run, const StoredCages& stored, Span<Vec3> oxygens, const Box& box,
                    Index first_additive) {
  const auto sites =
      std::make_shared<Sites>(Sites::unsorted(oxygens.size(), oxygens, box, first_additive));
  check_stored(stored.positions.size() == stored.waters.size());
  Surfaces surfaces;
  for (std::size_t cage = 0; cage + 1 < stored.offsets.size(); ++cage) {
    const Span<Index> waters = stored_row(stored.offsets, stored.waters, cage);
    check_stored(waters.size() >= 3 && waters.size() < 60'000);
    const Vec3* positions = &stored.positions[stored.offsets[cage]];
    const Vec3 move = box.wrap(positions[0]) - positions[0];
    for (std::size_t i = 0; i < waters.size(); ++i) {
      check_stored(waters[i] < sites->size() && norm(positions[i] - positions[0]) < 1e4);
      surfaces.vertices.values.push_back(
          {waters[i], box.shift_of(positions[i] + move - sites->positions[waters[i]])});
    }
    surfaces.vertices.end_row();
    const std::size_t n_faces = stored_row(stored.face_offsets, stored.corner_offsets, cage).size();
    for (std::size_t i = 0; i < n_faces; ++i) {
      const Span<Index> face =
          stored_row(stored.corner_offsets, stored.corners, stored.face_offsets[cage] + i);
      check_stored(face.size() >= min_ring_size && face.size() <= max_ring_size &&
                   *std::max_element(face.begin(), face.end()) < waters.size());
      surfaces.packed_faces.values.push_back(static_cast<Local>(face.size()));
      for (const Index vertex : face)
        surfaces.packed_faces.values.push_back(static_cast<Local>(vertex));
    }
    surfaces.packed_faces.end_row();
    check_closed(surfaces.faces(cage), waters.size());
  }
  return finish_cages(run, sites, surfaces, false);
}

}  // namespace cagecore
