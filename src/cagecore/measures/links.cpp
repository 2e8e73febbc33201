#include "cagecore/measures/links.hpp"

#include <numeric>

#include "cagecore/measures/surface_map.hpp"

namespace cagecore {
namespace {

// One cage's face, read from its lowest vertex towards the lower of that vertex's neighbours, so
// that both cages on it read it alike.
struct FaceOfCage {
  Index lowest_water;
  Shift shift;  // of that water
  std::uint8_t size;
  std::uint64_t signature;  // of all its vertices, relative to the lowest
  Index cage, number;
  // A bit for each edge: whether the face of this cage beyond it is a square, or a hexagon.
  std::uint16_t squares, hexagons;
};

struct Link {
  Index a, b;
  Shift shift;
  std::uint8_t size;
  Structure structure;
};

class FaceLister {
 public:
  explicit FaceLister(const Cages& cages) : cages_(cages) {}

  void operator()(Index cage, Array<FaceOfCage>& faces) {
    map_.load(cages_.surfaces, cage);
    const Span<Node> vertices = cages_.surfaces.vertices[cage];
    Index number = 0;
    for (Index first = 0; first < map_.size(); first += map_[first].face_size) {
      const int size = map_[first].face_size;
      auto edge = [&](int i) { return first + i - (i >= size) * size; };
      auto node = [&](int i) { return vertices[map_[edge(i)].from]; };
      int lowest = 0;
      for (int i = 1; i < size; ++i) lowest = node(i).key() < node(lowest).key() ? i : lowest;
      const bool forward = node(lowest + 1).key() < node(lowest + size - 1).key();
      const Node origin = node(lowest);
      FaceOfCage face{origin.water, origin.shift, std::uint8_t(size), 0, cage, number++, 0, 0};
      for (int step = 1; step <= size; ++step) {
        const int at = forward ? lowest + step : lowest + size - step;
        face.signature = (face.signature ^ face.signature >> 31) * 0x9e3779b97f4a7c15u +
                         static_cast<std::uint64_t>(node(at).moved(-origin.shift).key());
        const int beyond = map_.beyond(edge(forward ? at - 1 : at));
        face.squares = static_cast<std::uint16_t>(2 * face.squares + (beyond == 4));
        face.hexagons = static_cast<std::uint16_t>(2 * face.hexagons + (beyond == 6));
      }
      faces.push_back(face);
    }
  }

 private:
  const Cages& cages_;
  SurfaceMap map_;
};

int count_bits(unsigned bits) { return bits == 0 ? 0 : 1 + count_bits(bits & (bits - 1)); }

// FSICA's Table 5. D-5-D is in sII and in sH; it is given to sII here, and reconsidered later.
Structure classify(Standard a, Standard b, FaceOfCage on_a, FaceOfCage on_b) {
  using S = Standard;
  if (a > b) return classify(b, a, on_b, on_a);
  auto is = [&](S first, int size, S second) {
    return a == first && on_a.size == size && b == second;
  };
  if (is(S::D, 5, S::T) || is(S::T, 6, S::T)) return Structure::sI;
  if (is(S::T, 5, S::T)) {
    // Each cage has a hexagon on one edge; those two edges must meet in one vertex.
    const unsigned beside =
        on_a.hexagons << 1 | on_a.hexagons >> 4 | on_a.hexagons >> 1 | on_a.hexagons << 4;
    return beside & on_b.hexagons ? Structure::sI : Structure::amorphous;
  }
  if (is(S::D, 5, S::D) || is(S::D, 5, S::H) || is(S::H, 6, S::H)) return Structure::sII;
  const bool in_sh = is(S::D, 5, S::S) || is(S::D, 5, S::L) ||
                     (is(S::S, 4, S::S) && on_a.hexagons == on_b.hexagons) ||
                     (is(S::L, 6, S::S) && count_bits(on_a.hexagons & on_b.squares) == 2) ||
                     (is(S::L, 6, S::L) && (on_a.hexagons | on_b.hexagons) == 0);
  return in_sh ? Structure::sH : Structure::amorphous;
}

// Faces in the order of their lowest waters, by counting.
Array<FaceOfCage> list_faces(Run& run, const Cages& cages, Links& links) {
  Array<FaceOfCage> faces;
  collect(run, even_blocks(cages.size(), 256), faces, [&] { return FaceLister(cages); });
  links.shared.offsets.assign(cages.size() + 1, 0);
  links.shared.values.assign(faces.size(), 0);
  std::vector<Index> places(cages.sites->size() + 1, 0);
  for (const FaceOfCage& face : faces) {
    ++places[face.lowest_water + 1];
    links.shared.offsets[face.cage + 1] = links.shared.offsets[face.cage] + face.number + 1;
  }
  std::partial_sum(places.begin(), places.end(), places.begin());
  Array<FaceOfCage> sorted(faces.size());
  for (const FaceOfCage& face : faces) sorted[places[face.lowest_water]++] = face;
  return sorted;
}

void label_structures(const std::vector<Standard>& standards, Links& links) {
  auto bit = [](Structure structure) { return 1u << static_cast<int>(structure); };
  auto is_d5d = [&](std::size_t link) {
    return standards[links.pairs[2 * link]] == Standard::D &&
           standards[links.pairs[2 * link + 1]] == Standard::D;
  };
  std::vector<unsigned> found(standards.size(), 0);  // the structures of each cage's links
  auto note = [&](bool d5d) {
    for (std::size_t end = 0; end < links.pairs.size(); ++end) {
      if (is_d5d(end / 2) == d5d) found[links.pairs[end]] |= bit(links.structures[end / 2]);
    }
  };
  note(false);
  for (std::size_t link = 0; link < links.structures.size(); ++link) {
    const unsigned around = found[links.pairs[2 * link]] | found[links.pairs[2 * link + 1]];
    if (is_d5d(link) && (around & bit(Structure::sH)) && !(around & bit(Structure::sII))) {
      links.structures[link] = Structure::sH;
    }
  }
  note(true);
  for (const unsigned bits : found) {
    Structure label = Structure::amorphous;
    for (const Structure one : {Structure::sI, Structure::sII, Structure::sH}) {
      if (bits & bit(one)) label = label == Structure::amorphous ? one : Structure::boundary;
    }
    links.cage_structures.push_back(label);
  }
}

}  // namespace

Links find_links(Run& run, const Cages& cages, const Isomers& isomers) {
  std::vector<Standard> standards;
  for (const Index isomer : isomers.isomer_of) standards.push_back(isomers.standards[isomer]);
  if (standards.size() != cages.size()) throw Error("the isomers are those of other cages");

  Links links;
  const Array<FaceOfCage> faces = list_faces(run, cages, links);
  std::vector<Link> found;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const FaceOfCage& a = faces[i];
    for (std::size_t j = i + 1; j < faces.size() && faces[j].lowest_water == a.lowest_water; ++j) {
      const FaceOfCage& b = faces[j];
      if (a.signature != b.signature) continue;
      const int shift = a.cage == b.cage ? std::abs(a.shift - b.shift) : a.shift - b.shift;
      found.push_back({a.cage, b.cage, static_cast<Shift>(shift), a.size,
                       classify(standards[a.cage], standards[b.cage], a, b)});
      links.shared.values[links.shared.offsets[a.cage] + a.number] = 1;
      links.shared.values[links.shared.offsets[b.cage] + b.number] = 1;
    }
  }
  std::sort(found.begin(), found.end(), [](const Link& x, const Link& y) {
    return std::tie(x.a, x.b, x.shift, y.size) < std::tie(y.a, y.b, y.shift, x.size);
  });
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Link& link = found[i];
    if (i > 0 && link.a == found[i - 1].a && link.b == found[i - 1].b &&
        link.shift == found[i - 1].shift) {
      links.structures.back() = Structure::amorphous;  // no crystal's cages share two faces
      continue;
    }
    links.pairs.insert(links.pairs.end(), {link.a, link.b});
    links.shifts.push_back(link.shift);
    links.face_sizes.push_back(link.size);
    links.structures.push_back(link.structure);
  }
  label_structures(standards, links);
  return links;
}

}  // namespace cagecore
