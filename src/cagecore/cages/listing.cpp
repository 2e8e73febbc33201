#include "cagecore/cages/listing.hpp"

#include <cstring>
#include <numeric>

#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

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
    Local places[3 * max_ring_size];  // of its vertices, twice round
    Index size, lowest;               // the latter is the corner that it starts at
  };

  void list_vertices(std::size_t cage) {
    const Sites& sites = *cages_.sites;
    const Span<Node> vertices = cages_.surfaces.vertices[cage];
    const std::size_t count = vertices.size();
    keys_.resize(count);
    for (std::size_t i = 0; i < count; ++i) keys_[i] = sites.order[vertices[i].water];
    // In a tiny box a cage can have several images of one water, which go by their shifts.
    if (!rank_keys(places_)) {
      for (std::size_t i = 0; i < count; ++i) {
        for (const Node other : vertices) {
          places_[i] += other.water == vertices[i].water && other.shift < vertices[i].shift;
        }
      }
    }
    const Index first = list_.waters.offsets[cage];
    for (std::size_t i = 0; i < count; ++i) list_.waters.values[first + places_[i]] = keys_[i];
    if (list_.displacements.empty()) return;
    Vec3* const points = &list_.displacements[first];
    for (std::size_t i = 0; i < count; ++i) points[places_[i]] = sites.position(vertices[i]);
    for (std::size_t i = count; i-- > 0;) points[i] -= points[0];
  }

  void list_faces(std::size_t cage) {
    const Span<Local> packed = cages_.surfaces.packed_faces[cage];
    const Index first = list_.face_offsets[cage], count = list_.face_offsets[cage + 1] - first;
    faces_.resize(count);
    keys_.resize(count);
    const Index* const places = places_.data();
    Face* next = faces_.data();
    Index* key = keys_.data();
    for (const Span<Local> face : Faces(packed)) {
      Index least = no_index;  // a vertex's place in the cage, above its place in the face
      for_each_padded(face.size(), [&](std::size_t i) {
        const Index place = places[face[i]];
        next->places[i] = next->places[face.size() + i] = Local(place);
        least = std::min(least, 16 * place + Index(i));
      });
      next->size = Index(face.size());
      next->lowest = least % 16;
      // Faces all turn the same way, so no two begin with the same edge.
      *key++ = least / 16 << 16 | next++->places[least % 16 + 1];
    }
    rank_keys(face_places_);
    for (Index i = 0; i < count; ++i) keys_[face_places_[i]] = i;
    corners_.resize(packed.size() + max_ring_size);
    // A packed face has one more entry than corners.
    const Index start = cages_.surfaces.packed_faces.offsets[cage] - first;
    Index *ends = &list_.faces.offsets[first + 1], size = 0;
    for (const Index i : Span(keys_.data(), count)) {
      const Face& face = faces_[i];
      std::memcpy(&corners_[size], face.places + face.lowest, max_ring_size * sizeof(Local));
      *ends++ = start + (size += face.size);
    }
    std::copy_n(corners_.data(), size, list_.faces.values.data() + start);
  }

  // Gives each key the number of lower ones, and returns whether all differ. For a cage's few,
  // counting beats any sort.
  bool rank_keys(Array<Index>& ranks) {
    constexpr std::size_t at_once = 16;
    const std::size_t count = keys_.size(), padded = (count + at_once - 1) / at_once * at_once;
    keys_.resize(padded, 0);
    ranks.resize(padded);
    for (std::size_t first = 0; first < count; first += at_once) {
      Index own[at_once], lower[at_once] = {};
      std::copy_n(&keys_[first], at_once, own);
      for (const Index key : Span<Index>(keys_.data(), count)) {
        CAGECORE_KEEP_LOOP
        for (std::size_t i = 0; i < at_once; ++i) lower[i] += key < own[i];
      }
      std::copy_n(lower, at_once, &ranks[first]);
    }
    return 2 * std::accumulate(ranks.begin(), ranks.end(), std::size_t{0}) == count * (count - 1);
  }

  const Cages& cages_;
  CageList& list_;
  Array<Index> keys_, places_, face_places_;
  Array<Face> faces_;
  Array<Local> corners_;
};

template <class T>
bool are_equal(Span<T> a, Span<T> b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end());
}

}  // namespace

void CageList::add(const CageList& other, std::size_t cage) {
  waters.add_row(other.waters[cage]);
  for (Index face = other.face_offsets[cage]; face < other.face_offsets[cage + 1]; ++face) {
    faces.add_row(other.faces[face]);
  }
  face_offsets.push_back(to_index(faces.size()));
}

CageList CageList::select(Span<Index> chosen) const {
  CageList some;
  for (const Index cage : chosen) {
    check_stored(cage < size());
    some.add(*this, cage);
  }
  return some;
}

bool CageList::is_same(std::size_t cage, const CageList& other, std::size_t other_cage) const {
  const Index first = face_offsets[cage], n_faces = face_offsets[cage + 1] - first;
  const Index other_first = other.face_offsets[other_cage];
  if (n_faces != other.face_offsets[other_cage + 1] - other_first) return false;
  const Index *const mine = &faces.offsets[first], *const theirs =
                                                       &other.faces.offsets[other_first];
  for (Index i = 1; i <= n_faces; ++i) {
    if (mine[i] - mine[0] != theirs[i] - theirs[0]) return false;
  }
  const std::size_t n_corners = mine[n_faces] - mine[0];
  return are_equal(waters[cage], other.waters[other_cage]) &&
         are_equal<Local>({faces.values.data() + *mine, n_corners},
                          {other.faces.values.data() + *theirs, n_corners});
}

void CageList::check() const {
  check_stored(waters, face_offsets.size() - 1);
  check_stored(faces, face_offsets.back());
  for (std::size_t cage = 0; cage < size(); ++cage) {
    const std::size_t n_vertices = waters[cage].size();
    check_stored(n_vertices >= 3 && n_vertices < 60'000);
    for (Index i = face_offsets[cage]; i < face_offsets[cage + 1]; ++i) {
      const Span<Local> face = faces[i];
      check_stored(face.size() >= min_ring_size && face.size() <= max_ring_size &&
                   *std::max_element(face.begin(), face.end()) < n_vertices);
    }
  }
}

CageList list_cages(Run& run, const Cages& cages, bool with_displacements) {
  const Ragged<Node>& vertices = cages.surfaces.vertices;
  CageList list;
  list.waters = {vertices.offsets, Array<Index>(vertices.values.size())};
  if (with_displacements && !cages.sites->positions.empty()) {
    list.displacements.resize(vertices.values.size());
  }
  list.face_offsets = cages.face_offsets(run);
  list.faces.offsets.resize(list.face_offsets.back() + std::size_t{1});
  list.faces.values.resize(cages.surfaces.packed_faces.values.size() - list.faces.size());
  const Blocks parts = even_blocks(cages.size(), 256);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    CageLister lister(cages, list);
    with_best_simd([&] {
      for (Index cage = parts[part]; cage < parts[part + 1]; ++cage) lister(cage);
    });
  });
  return list;
}

Array<Index> count_memberships(const Cages& cages, Span<Index> chosen) {
  const Sites& sites = *cages.sites;
  Array<Index> counts(sites.size(), 0);
  for (const Index cage : chosen) {
    if (cage >= cages.size()) throw Error("a cage index is out of range");
    for (const Node vertex : cages.surfaces.vertices[cage]) ++counts[sites.order[vertex.water]];
  }
  return counts;
}

}  // namespace cagecore
