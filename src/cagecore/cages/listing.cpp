#include "cagecore/cages/listing.hpp"

#include <numeric>

#include "cagecore/parallel/group.hpp"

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

// Writes cages into their places in a list whose offsets are known.
class CageLister {
 public:
  CageLister(const Cages& cages, CageList& list) : cages_(cages), list_(list) {}

  void operator()(std::size_t cage) {
    list_vertices(cage);
    list_faces(cage);
  }

 private:
  struct Face {
    std::array<Local, max_ring_size> vertices;
    std::size_t size;
  };

  void list_vertices(std::size_t cage) {
    const Sites& sites = *cages_.sites;
    const Span<Node> vertices = cages_.surfaces.vertices[cage];
    keys_.clear();
    for (const Node vertex : vertices)
      keys_.push_back(make_key(sites.order[vertex.water], vertex.shift));
    place_ranks(Span<Key>(keys_), places_);
    const Index first = list_.waters.offsets[cage];
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      list_.waters.values[first + places_[i]] = sites.order[vertices[i].water];
    }
    if (sites.positions.empty()) return;
    const Vec3 origin =
        sites.position(vertices[std::find(places_.begin(), places_.end(), 0) - places_.begin()]);
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      list_.displacements[first + places_[i]] = sites.position(vertices[i]) - origin;
    }
  }

  void list_faces(std::size_t cage) {
    faces_.clear();
    keys_.clear();
    for (const Span<Local> face : cages_.surfaces.faces(cage)) {
      Local* first = faces_.emplace_back(Face{{}, face.size()}).vertices.data();
      Local* last =
          std::transform(face.begin(), face.end(), first, [&](Local i) { return places_[i]; });
      std::rotate(first, std::min_element(first, last), last);
      // Faces all turn the same way, so no two begin with the same edge.
      keys_.push_back(Key{first[0]} << 16 | first[1]);
    }
    place_ranks(Span<Key>(keys_), places_);
    Index* const ends = &list_.faces.offsets[list_.face_offsets[cage] + 1];
    for (std::size_t i = 0; i < faces_.size(); ++i) ends[places_[i]] = Index(faces_[i].size);
    // A packed face has one more entry than corners.
    ends[0] += cages_.surfaces.packed_faces.offsets[cage] - list_.face_offsets[cage];
    std::partial_sum(ends, ends + faces_.size(), ends);
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      std::copy_n(faces_[i].vertices.begin(), faces_[i].size,
                  &list_.faces.values[ends[places_[i]] - faces_[i].size]);
    }
  }

  // The place of each key if they were sorted. For a cage's few, counting beats any sort.
  static void place_ranks(Span<Key> keys, std::vector<Local>& places) {
    places.resize(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      std::size_t place = 0;
      for (std::size_t j = 0; j < i; ++j) place += keys[j] <= keys[i];
      for (std::size_t j = i + 1; j < keys.size(); ++j) place += keys[j] < keys[i];
      places[i] = static_cast<Local>(place);
    }
  }

  const Cages& cages_;
  CageList& list_;
  std::vector<Key> keys_;
  std::vector<Local> places_;
  std::vector<Face> faces_;
};

Array<Index> copy_of(Run& run, const Array<Index>& values) {
  Array<Index> copy(values.size());
  run.loop(copy.size(), [&](std::size_t i) { copy[i] = values[i]; });
  return copy;
}

}  // namespace

BondList list_bonds(Run& run, const Bonds& bonds) {
  const Sites& sites = *bonds.sites;
  Array<Index> site_of(sites.size());
  run.loop(sites.size(), [&](std::size_t site) { site_of[sites.order[site]] = Index(site); });
  BondList list;
  list.pairs.reserve(2 * bonds.size());
  list.vectors.reserve(sites.positions.empty() ? 0 : bonds.size());
  collect(run, even_blocks(sites.size()), list, [&] {
    return [&, ends = std::vector<std::pair<Index, Shift>>()](Index water, BondList& out) mutable {
      ends.clear();
      for (const Dart& dart : bonds.darts[site_of[water]]) {
        const Index other = sites.order[dart.water];
        if (make_key(other, dart.shift) > make_key(water, 0)) ends.emplace_back(other, dart.shift);
      }
      std::sort(ends.begin(), ends.end());
      for (const auto& [other, shift] : ends) {
        out.pairs.insert(out.pairs.end(), {water, other});
        if (sites.positions.empty()) continue;
        out.vectors.push_back(sites.position(site_of[other], shift) -
                              sites.positions[site_of[water]]);
      }
    };
  });
  return list;
}

Ragged<Index> list_rings(Run& run, const Rings& rings) {
  const Array<Corner>& corners = rings.corners.values;
  Ragged<Index> list{copy_of(run, rings.corners.offsets), Array<Index>(corners.size())};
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

CageList list_cages(Run& run, const Cages& cages) {
  const Ragged<Node>& vertices = cages.surfaces.vertices;
  CageList list;
  list.waters = {copy_of(run, vertices.offsets), Array<Index>(vertices.values.size())};
  list.displacements.resize(cages.sites->positions.empty() ? 0 : vertices.values.size());
  list.face_offsets = cages.face_offsets(run);
  list.faces.offsets.resize(list.face_offsets.back() + std::size_t{1});
  list.faces.values.resize(cages.surfaces.packed_faces.values.size() - list.faces.size());
  const Blocks parts = even_blocks(cages.size(), 256);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    CageLister lister(cages, list);
    for (Index cage = parts[part]; cage < parts[part + 1]; ++cage) lister(cage);
  });
  return list;
}

SharedIndices count_memberships(Run& run, const Cages& cages, Span<Index> chosen) {
  const Sites& sites = *cages.sites;
  SharedIndices counts = shared_indices(run, sites.size(), 0);
  run.loop(chosen.size(), [&](std::size_t i) {
    if (chosen[i] >= cages.size()) throw Error("a cage index is out of range");
    for (const Node vertex : cages.surfaces.vertices[chosen[i]]) {
      ++counts[sites.order[vertex.water]];
    }
  });
  return counts;
}

Span<Index> stored_row(Span<Index> offsets, Span<Index> values, std::size_t i) {
  check_stored(i + 1 < offsets.size() && offsets[i] <= offsets[i + 1] &&
               offsets[i + 1] <= values.size());
  return {values.begin() + offsets[i], offsets[i + 1] - offsets[i]};
}

Cages restore_cages(Run& run, const StoredCages& stored, Span<Vec3> oxygens, const Box& box,
                    Index first_additive) {
  const auto sites =
      std::make_shared<Sites>(Sites::unsorted(run, oxygens.size(), oxygens, box, first_additive));
  check_stored(stored.positions.size() == stored.waters.size());
  const std::size_t n_cages = std::max<std::size_t>(stored.offsets.size(), 1) - 1;
  Surfaces restored;
  collect_each(run, even_blocks(n_cages, 256), restored, [&](Index cage, Surfaces& surfaces) {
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
    check_closed(surfaces.faces(surfaces.size() - 1), waters.size());
  });
  return finish_cages(run, sites, restored, false);
}

}  // namespace cagecore
