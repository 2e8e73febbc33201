#include "cagecore/measures/links.hpp"

#include "cagecore/cages/surface_map.hpp"
#include "cagecore/parallel/sort.hpp"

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

// Stable.
template <class T, class KeyOf>
void sort_by(Run& run, Array<T>& items, KeyOf key_of) {
  Array<std::int64_t> keys(items.size());
  run.loop(keys.size(), [&](std::size_t i) { keys[i] = key_of(items[i]); });
  const Array<Index> order = order_by(run, keys).items;
  if (order.empty()) return;
  Array<T> sorted(items.size());
  run.loop(sorted.size(), [&](std::size_t i) { sorted[i] = items[order[i]]; });
  items = std::move(sorted);
}

// One for each face that two cages have, in ascending order of the first cage. Fills `shared`.
Array<Link> match_faces(Run& run, const Cages& cages, Span<Standard> standards,
                        Ragged<std::uint8_t>& shared) {
  shared.offsets = cages.face_offsets(run);
  shared.values.resize(shared.offsets.back());
  Array<FaceOfCage> faces;
  faces.reserve(shared.values.size());
  collect(run, even_blocks(cages.size(), 256), faces, [&] { return FaceLister(cages); });
  sort_by(run, faces, [](const FaceOfCage& face) { return face.lowest_water; });

  Array<Link> found;
  found.reserve(faces.size() / 2);
  // Whoever has the first face at a water does all those there.
  collect_each(run, even_blocks(faces.size()), found, [&](Index first, Array<Link>& out) {
    const Index water = faces[first].lowest_water;
    if (first > 0 && faces[first - 1].lowest_water == water) return;
    auto is_shared = [&](const FaceOfCage& face) -> std::uint8_t& {
      return shared.values[shared.offsets[face.cage] + face.number];
    };
    for (std::size_t j = first; j < faces.size() && faces[j].lowest_water == water; ++j) {
      const FaceOfCage& b = faces[j];
      is_shared(b) = 0;
      for (const FaceOfCage& a : Span<FaceOfCage>(&faces[first], j - first)) {
        if (a.signature != b.signature) continue;
        const int shift = a.cage == b.cage ? std::abs(a.shift - b.shift) : a.shift - b.shift;
        out.push_back({a.cage, b.cage, static_cast<Shift>(shift), a.size,
                       classify(standards[a.cage], standards[b.cage], a, b)});
        is_shared(a) = is_shared(b) = 1;
      }
    }
  });
  sort_by(run, found, [](const Link& link) { return link.a; });
  return found;
}

// Appends one link for each neighbour of a cage, from the faces that it shares with them.
void merge_links(std::vector<Link>& found, Links& links) {
  std::sort(found.begin(), found.end(), [](const Link& x, const Link& y) {
    return std::tie(x.b, x.shift, y.size) < std::tie(y.b, y.shift, x.size);
  });
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Link& link = found[i];
    if (i > 0 && link.b == found[i - 1].b && link.shift == found[i - 1].shift) {
      links.structures.back() = Structure::amorphous;  // no crystal's cages share two faces
      continue;
    }
    links.pairs.insert(links.pairs.end(), {link.a, link.b});
    links.shifts.push_back(link.shift);
    links.face_sizes.push_back(link.size);
    links.structures.push_back(link.structure);
  }
}

void label_structures(Run& run, Span<Standard> standards, Links& links) {
  auto bit = [](Structure structure) { return 1u << static_cast<int>(structure); };
  auto is_d5d = [&](std::size_t link) {
    return standards[links.pairs[2 * link]] == Standard::D &&
           standards[links.pairs[2 * link + 1]] == Standard::D;
  };
  std::vector<std::atomic<unsigned>> found(standards.size());  // the structures of a cage's links
  auto note = [&](bool d5d) {
    run.loop(links.pairs.size(), [&](std::size_t end) {
      const unsigned structure = is_d5d(end / 2) == d5d ? bit(links.structures[end / 2]) : 0;
      if (structure & ~found[links.pairs[end]]) found[links.pairs[end]] |= structure;
    });
  };
  note(false);
  run.loop(links.structures.size(), [&](std::size_t link) {
    const unsigned around = found[links.pairs[2 * link]] | found[links.pairs[2 * link + 1]];
    if (is_d5d(link) && (around & bit(Structure::sH)) && !(around & bit(Structure::sII))) {
      links.structures[link] = Structure::sH;
    }
  });
  note(true);
  links.cage_structures.resize(found.size());
  run.loop(found.size(), [&](std::size_t cage) {
    Structure label = Structure::amorphous;
    for (const Structure one : {Structure::sI, Structure::sII, Structure::sH}) {
      if (found[cage] & bit(one)) label = label == Structure::amorphous ? one : Structure::boundary;
    }
    links.cage_structures[cage] = label;
  });
}

}  // namespace

Links find_links(Run& run, const Cages& cages, const Isomers& isomers) {
  if (isomers.isomer_of.size() != cages.size()) throw Error("the isomers are those of other cages");
  Array<Standard> standards(cages.size());
  run.loop(cages.size(),
           [&](std::size_t cage) { standards[cage] = isomers.standards[isomers.isomer_of[cage]]; });

  Links links;
  const Array<Link> found = match_faces(run, cages, standards, links.shared);
  collect(run, even_blocks(found.size()), links, [&] {
    return [&, of_cage = std::vector<Link>()](Index first, Links& out) mutable {
      if (first > 0 && found[first - 1].a == found[first].a) return;
      of_cage.clear();
      for (std::size_t i = first; i < found.size() && found[i].a == found[first].a; ++i) {
        of_cage.push_back(found[i]);
      }
      merge_links(of_cage, out);
    };
  });
  label_structures(run, standards, links);
  return links;
}

}  // namespace cagecore
