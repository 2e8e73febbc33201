#include "cagecore/measures/links.hpp"

#include <numeric>

#include "cagecore/base/digests.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// One cage's face.
struct FaceOfCage {
  Index lowest_water;
  Shift shift;  // of that water
  std::uint8_t size, lowest_corner;
  std::uint64_t signature;  // of its edges, relative to the lowest vertex; alike for both its cages
  Index cage;
  Index number, start;  // its place among all cages' faces, and its first corner's in their packing
};

// A bit for each edge of a face: whether the cage's face beyond it is a square, or a hexagon.
struct Surroundings {
  unsigned squares = 0, hexagons = 0;
};

struct Link {
  Index a, b;
  Shift shift;
  std::uint8_t size;
  LinkKind kind;
};

void list_faces(const Cages& cages, Index cage, Index number, FaceOfCage* faces) {
  const Span<Node> vertices = cages.surfaces.vertices[cage];
  for (const Span<Local> face : cages.surfaces.faces(cage)) {
    Key least = std::numeric_limits<Key>::max();  // a vertex's key, above its corner
    for_each_padded(face.size(), [&](std::size_t i) {
      least = std::min(least, vertices[face[i]].key() * 16 + Key(i));
    });
    const auto lowest = static_cast<std::uint8_t>(least & 15);
    const Node origin = vertices[face[lowest]];
    auto key = [&](Local vertex) { return std::uint64_t(vertices[vertex].key() - origin.shift); };
    std::uint64_t signature = 0, from = key(face.back());
    for_each_padded(face.size(), [&](std::size_t i) {
      const std::uint64_t to = key(face[i]), low = std::min(from, to), high = from ^ to ^ low;
      signature += mix_bits(low * 0x9e3779b97f4a7c15 + high) * (std::exchange(from, to) != to);
    });
    const auto start = Index(face.begin() - cages.surfaces.packed_faces.values.data());
    faces[number] = {origin.water, origin.shift, std::uint8_t(face.size()), lowest, signature, cage,
                     number,       start};
    ++number;
  }
}

// Read from the face's lowest vertex towards the lower of that vertex's neighbours, so that both
// cages on it read it alike.
Surroundings surroundings_of(const Cages& cages, const Isomers& isomers, const FaceOfCage& face) {
  const int size = face.size, lowest = face.lowest_corner;
  auto corner = [&](int i) { return face.start + i - (i >= size) * size; };
  auto key = [&](int i) {
    return cages.surfaces.vertices[face.cage][cages.surfaces.packed_faces.values[corner(i)]].key();
  };
  const bool forward = key(lowest + 1) < key(lowest + size - 1);
  Surroundings around;
  for (int step = 0; step < size; ++step) {
    const int beyond = isomers.beyond[corner(forward ? lowest + step : lowest + size - 1 - step)];
    around.squares = 2 * around.squares + (beyond == 4);
    around.hexagons = 2 * around.hexagons + (beyond == 6);
  }
  return around;
}

int count_bits(unsigned bits) { return bits == 0 ? 0 : 1 + count_bits(bits & (bits - 1)); }

// D-5-D is in sII and in sH; it is given to sII here, and reconsidered later.
Structure structure_of(LinkKind kind) {
  if (kind == LinkKind::other) return Structure::amorphous;
  return kind <= LinkKind::T6T   ? Structure::sI
         : kind <= LinkKind::H6H ? Structure::sII
                                 : Structure::sH;
}

LinkKind classify(const Cages& cages, const Isomers& isomers, const FaceOfCage& face_a,
                  const FaceOfCage& face_b) {
  using S = Standard;
  const S a = isomers.standard(face_a.cage), b = isomers.standard(face_b.cage);
  if (a == S::none || b == S::none) return LinkKind::other;
  if (a > b) return classify(cages, isomers, face_b, face_a);
  auto is = [&](S first, int size, S second) {
    return a == first && face_a.size == size && b == second;
  };
  if (is(S::D, 5, S::T)) return LinkKind::D5T;
  if (is(S::T, 6, S::T)) return LinkKind::T6T;
  if (is(S::D, 5, S::D)) return LinkKind::D5D;
  if (is(S::D, 5, S::H)) return LinkKind::D5H;
  if (is(S::H, 6, S::H)) return LinkKind::H6H;
  if (is(S::D, 5, S::S)) return LinkKind::S5D;
  if (is(S::D, 5, S::L)) return LinkKind::D5L;
  const Surroundings on_a = surroundings_of(cages, isomers, face_a),
                     on_b = surroundings_of(cages, isomers, face_b);
  // Each T has a hexagon on one edge of the pentagon; those two edges must meet in one vertex.
  const unsigned beside =
      on_a.hexagons << 1 | on_a.hexagons >> 4 | on_a.hexagons >> 1 | on_a.hexagons << 4;
  if (is(S::T, 5, S::T) && (beside & on_b.hexagons)) return LinkKind::T5T;
  if (is(S::S, 4, S::S) && on_a.hexagons == on_b.hexagons) return LinkKind::S4S;
  if (is(S::L, 6, S::S) && count_bits(on_a.hexagons & on_b.squares) == 2) return LinkKind::S6L;
  if (is(S::L, 6, S::L) && (on_a.hexagons | on_b.hexagons) == 0) return LinkKind::L6L;
  return LinkKind::other;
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
Array<Link> match_faces(Run& run, const Cages& cages, const Isomers& isomers,
                        Ragged<std::uint8_t>& shared) {
  shared.offsets = cages.face_offsets(run);
  shared.values.resize(shared.offsets.back());
  Array<FaceOfCage> faces(shared.values.size());
  run.loop(cages.size(), [&](std::size_t cage) {
    list_faces(cages, Index(cage), shared.offsets[cage], faces.data());
  });
  sort_by(run, faces, [](const FaceOfCage& face) { return face.lowest_water; });

  Array<Link> found;
  found.reserve(faces.size() / 2);
  // Whoever has the first face at a water does all those there.
  collect_each(run, even_blocks(faces.size()), found, [&](Index first, Array<Link>& out) {
    const Index water = faces[first].lowest_water;
    if (first > 0 && faces[first - 1].lowest_water == water) return;
    auto is_shared = [&](const FaceOfCage& face) -> std::uint8_t& {
      return shared.values[face.number];
    };
    for (std::size_t j = first; j < faces.size() && faces[j].lowest_water == water; ++j) {
      const FaceOfCage& b = faces[j];
      is_shared(b) = 0;
      for (const FaceOfCage& a : Span<FaceOfCage>(&faces[first], j - first)) {
        if (a.signature != b.signature) continue;
        const int shift = a.cage == b.cage ? std::abs(a.shift - b.shift) : a.shift - b.shift;
        out.push_back(
            {a.cage, b.cage, static_cast<Shift>(shift), a.size, classify(cages, isomers, a, b)});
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
      links.kinds.back() = LinkKind::other;  // no crystal's cages share two faces
      links.structures.back() = Structure::amorphous;
      continue;
    }
    links.pairs.push_back(link.a);
    links.pairs.push_back(link.b);
    links.shifts.push_back(link.shift);
    links.face_sizes.push_back(link.size);
    links.kinds.push_back(link.kind);
    links.structures.push_back(structure_of(link.kind));
  }
}

void label_structures(Run& run, const Isomers& isomers, Links& links) {
  auto bit = [](Structure structure) { return 1u << static_cast<int>(structure); };
  auto is_d5d = [&](std::size_t link) {
    return isomers.standard(links.pairs[2 * link]) == Standard::D &&
           isomers.standard(links.pairs[2 * link + 1]) == Standard::D;
  };
  std::vector<std::atomic<unsigned>> found(isomers.isomer_of.size());  // each cage's structures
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
  Links links;
  const Array<Link> found = match_faces(run, cages, isomers, links.shared);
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
  label_structures(run, isomers, links);
  return links;
}

void record_crystallinity(const LinkCounts& links, Record& record) {
  const double crystalline = links[1] + links[2] + links[3], all = links[0] + crystalline;
  Record& shares = record.object("crystallinity");
  shares.add_share("total", crystalline, all);
  for (std::size_t i = 1; i < links.size(); ++i)
    shares.add_share(structure_names[i], links[i], all);
}

void record_links(Run& run, const MeasureInput& input, Record& record) {
  const Links& links = input.table.links(run);
  // A block has half of a link that leaves it, and the zone of --within none.
  LinkCounts by_structure{};
  std::array<double, link_kind_names.size()> by_kind{};
  for (std::size_t link = 0; link < links.kinds.size(); ++link) {
    const int ends =
        input.owns_cage(links.pairs[2 * link]) + input.owns_cage(links.pairs[2 * link + 1]);
    const double share = input.block ? 0.5 * ends : ends == 2;
    by_structure[std::size_t(links.structures[link])] += share;
    by_kind[std::size_t(links.kinds[link])] += share;
  }
  std::array<double, structure_names.size()> cages{};
  for (std::size_t cage = 0; cage < links.cage_structures.size(); ++cage) {
    cages[std::size_t(links.cage_structures[cage])] += input.owns_cage(cage);
  }
  const double total = std::accumulate(by_kind.begin(), by_kind.end(), 0.0);
  Record& out = record.object("links");
  out.add_count("total", total);
  out.add_share("per_cage", total, std::accumulate(cages.begin(), cages.end(), 0.0));
  record_crystallinity(by_structure, out);
  Record &structures = out.object("structures"), &kinds = out.object("kinds");
  for (std::size_t i = 0; i < cages.size(); ++i) structures.add_count(structure_names[i], cages[i]);
  for (std::size_t i = 0; i < by_kind.size(); ++i) kinds.add_count(link_kind_names[i], by_kind[i]);
}

}  // namespace cagecore
