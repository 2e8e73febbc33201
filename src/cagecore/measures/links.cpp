#include "cagecore/measures/links.hpp"

#include <numeric>

#include "cagecore/base/digests.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// One cage's face.
struct FaceOfCage {
  std::uint64_t signature;  // of its edges, relative to the lowest vertex; alike for both its cages
  Index lowest_water;
  Shift shift;  // of that water
  std::uint8_t size, lowest_corner;
  Index cage;
  Index start;  // its first corner's place in the packing of all faces
};

// A bit for each edge of a face: whether the cage's face beyond it is a square, or a hexagon.
struct Surroundings {
  unsigned squares = 0, hexagons = 0;
};

// Calls visit(face) for each face of a cage. `scratch` is any array.
template <class Visit>
void list_faces(const Cages& cages, Index cage, Array<Key>& scratch, Visit visit) {
  const Span<Node> vertices = cages.surfaces.vertices[cage];
  scratch.resize(vertices.size());
  Key* const keys = scratch.data();  // each above the room for a corner
  for (std::size_t i = 0; i < vertices.size(); ++i) keys[i] = 16 * vertices[i].key();
  const Local* const all = cages.surfaces.packed_faces.values.data();
  for (const Span<Local> face : cages.surfaces.faces(cage)) {
    Key least = std::numeric_limits<Key>::max();
    for_each_padded(face.size(),
                    [&](std::size_t i) { least = std::min(least, keys[face[i]] + Key(i)); });
    const Node origin = vertices[face[least & 15]];
    auto hash = [&, zero = 16 * Key{origin.shift} - 1](std::size_t i) {
      return mix_bits(keys[face[i]] - zero);
    };
    // A repeated corner adds nothing.
    std::uint64_t signature = 0, from = hash(face.size() - 1);
    for_each_padded(face.size(), [&](std::size_t i) {
      const std::uint64_t to = hash(i);
      signature += (from * to) * (from ^ to);
      from = to;
    });
    visit(FaceOfCage{signature, origin.water, origin.shift, std::uint8_t(face.size()),
                     std::uint8_t(least & 15), cage, Index(face.begin() - all)});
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
  using S = Structure;
  static constexpr S by_kind[] = {S::sI, S::sI, S::sI, S::sII, S::sII, S::sII,
                                  S::sH, S::sH, S::sH, S::sH,  S::sH,  S::amorphous};
  static_assert(std::size(by_kind) == link_kind_names.size());
  return by_kind[int(kind)];
}

// The kinds that two standard cages and the size of their face allow.
constexpr auto likely_kinds = [] {
  using S = Standard;
  using K = LinkKind;
  std::array<std::array<std::array<K, 7>, 6>, 6> kinds{};
  for (auto& by_second : kinds) {
    for (auto& by_size : by_second) {
      for (K& kind : by_size) kind = K::other;
    }
  }
  auto set = [&](S a, int size, S b, K kind) {
    kinds[int(a)][int(b)][size] = kinds[int(b)][int(a)][size] = kind;
  };
  set(S::D, 5, S::T, K::D5T), set(S::T, 5, S::T, K::T5T), set(S::T, 6, S::T, K::T6T);
  set(S::D, 5, S::D, K::D5D), set(S::D, 5, S::H, K::D5H), set(S::H, 6, S::H, K::H6H);
  set(S::S, 4, S::S, K::S4S), set(S::S, 5, S::D, K::S5D), set(S::S, 6, S::L, K::S6L);
  set(S::D, 5, S::L, K::D5L), set(S::L, 6, S::L, K::L6L);
  return kinds;
}();

LinkKind classify(const Cages& cages, const Isomers& isomers, const FaceOfCage& face_a,
                  const FaceOfCage& face_b) {
  using K = LinkKind;
  const Standard a = isomers.standard(face_a.cage), b = isomers.standard(face_b.cage);
  const K kind = likely_kinds[int(a)][int(b)][std::min<int>(face_a.size, 6)];
  if (kind != K::T5T && kind != K::S4S && kind != K::S6L && kind != K::L6L) return kind;
  if (a > b) return classify(cages, isomers, face_b, face_a);
  const Surroundings on_a = surroundings_of(cages, isomers, face_a),
                     on_b = surroundings_of(cages, isomers, face_b);
  // Each T has a hexagon on one edge of the pentagon; those two edges must meet in one vertex.
  const unsigned beside =
      on_a.hexagons << 1 | on_a.hexagons >> 4 | on_a.hexagons >> 1 | on_a.hexagons << 4;
  const bool is_aligned = kind == K::T5T   ? (beside & on_b.hexagons) != 0
                          : kind == K::S4S ? on_a.hexagons == on_b.hexagons
                          : kind == K::S6L ? count_bits(on_a.hexagons & on_b.squares) == 2
                                           : (on_a.hexagons | on_b.hexagons) == 0;
  return is_aligned ? kind : K::other;
}

// For each face, the next one that is the same ring, or else itself. Fills `shared`.
Array<Index> match_faces(Run& run, Span<FaceOfCage> faces, std::size_t n_waters,
                         Array<std::uint8_t>& shared) {
  // A few lists for each water, of the faces so far. The faces are taken from the last one back.
  const std::size_t per_water = n_waters < no_index / 4 ? 4 : 1;
  const auto n = Index(faces.size());
  Array<Index> heads(per_water * n_waters), after(n), twins(n);
  run.loop(heads.size(), [data = heads.data()](std::size_t list) { data[list] = no_index; });
  RowDealer(run, heads.size(), n,
            [=](Index item, auto visit) {
              const FaceOfCage& face = faces[n - 1 - item];
              visit(Index(per_water * face.lowest_water + (face.signature >> 62) % per_water),
                    n - 1 - item);
            })
      .deal([faces, heads = heads.data(), after = after.data(), twins = twins.data(),
             shared = shared.data()](Index list, Index face) {
        // At the end of its list, a face meets itself.
        auto or_own = [face](Index other) { return other + (face + 1) * (other == no_index); };
        Index twin = or_own(after[face] = std::exchange(heads[list], face));
        while (faces[twin].signature != faces[face].signature) twin = or_own(after[twin]);
        twins[face] = twin;
        shared[face] = shared[twin] = twin != face;
      });
  return twins;
}

// Appends one link for each later neighbour of a cage, from the faces that it shares with them.
class Linker {
 public:
  Linker(const Cages& cages, const Isomers& isomers, Span<FaceOfCage> faces, Span<Index> twins)
      : cages_(cages), isomers_(isomers), faces_(faces), twins_(twins) {}

  // The cage's faces are those from `begin` up to `end`.
  void operator()(Index begin, Index end, Links& links) {
    own_.resize(end - begin);
    std::size_t n_own = 0;
    for (Index face = begin; face < end; ++face) {
      own_[n_own] = face;
      n_own += twins_[face] != face;
    }
    found_.clear();
    for (const Index face : Span(own_.data(), n_own)) {
      Index twin = face;
      do {
        const FaceOfCage &a = faces_[face], &b = faces_[twin = twins_[twin]];
        const int shift = a.cage == b.cage ? std::abs(a.shift - b.shift) : a.shift - b.shift;
        found_.push_back({make_key(b.cage, Shift(shift)) * 16 + 15 - a.size, b.cage, Shift(shift),
                          a.size, classify(cages_, isomers_, a, b)});
      } while (twins_[twin] != twin);
    }
    std::sort(found_.begin(), found_.end(), [](Link x, Link y) { return x.rank < y.rank; });
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const Link& link = found_[i];
      if (i > 0 && link.rank >> 4 == found_[i - 1].rank >> 4) {
        links.kinds.back() = LinkKind::other;  // no crystal's cages share two faces
        continue;
      }
      links.pairs.push_back(faces_[begin].cage);
      links.pairs.push_back(link.other);
      links.shifts.push_back(link.shift);
      links.face_sizes.push_back(link.size);
      links.kinds.push_back(link.kind);
    }
  }

 private:
  struct Link {
    Key rank;  // by the other cage and its image, and then with the largest face first
    Index other;
    Shift shift;
    std::uint8_t size;
    LinkKind kind;
  };

  const Cages& cages_;
  const Isomers& isomers_;
  Span<FaceOfCage> faces_;
  Span<Index> twins_;
  Array<Index> own_;
  Array<Link> found_;
};

void label_structures(Run& run, std::size_t n_cages, Links& links) {
  constexpr auto relaxed = std::memory_order_relaxed;
  // For each cage, whether it has a link of each Structure. A D-5-D link first counts as none.
  using Found = std::vector<std::array<std::atomic<bool>, 4>>;
  Found before(n_cages), after(n_cages);
  links.structures.resize(links.kinds.size());
  auto note = [pairs = links.pairs.data()](std::size_t link, Structure structure, auto* found) {
    for (const int end : {0, 1}) found[pairs[2 * link + end]][int(structure)].store(true, relaxed);
  };
  run.loop(links.kinds.size(), [&](std::size_t link) {
    const LinkKind kind = links.kinds[link];
    note(link, structure_of(kind == LinkKind::D5D ? LinkKind::other : kind), before.data());
  });
  run.loop(links.kinds.size(), [&](std::size_t link) {
    const auto &a = before[links.pairs[2 * link]], &b = before[links.pairs[2 * link + 1]];
    auto has = [&](Structure one) {
      return int{a[int(one)].load(relaxed)} | b[int(one)].load(relaxed);
    };
    const bool is_of_sh =
        has(Structure::sH) & ~has(Structure::sII) & int{links.kinds[link] == LinkKind::D5D};
    const Structure structure = structure_of(is_of_sh ? LinkKind::L6L : links.kinds[link]);
    note(link, links.structures[link] = structure, after.data());
  });
  links.cage_structures.resize(n_cages);
  run.loop(n_cages, [&](std::size_t cage) {
    int count = 0, sum = 0;
    for (int one = 1; one < 4; ++one) {
      count += after[cage][one].load(relaxed);
      sum += one * after[cage][one].load(relaxed);
    }
    links.cage_structures[cage] = count > 1 ? Structure::boundary : Structure(sum);
  });
}

}  // namespace

Links find_links(Run& run, const Cages& cages, const Isomers& isomers) {
  Links links;
  const Array<Index>& offsets = links.shared.offsets = cages.face_offsets(run);
  links.shared.values.resize(offsets.back());
  Array<FaceOfCage> faces(offsets.back());
  const Blocks parts = even_blocks(cages.size(), 256);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    Array<Key> scratch;
    FaceOfCage* next = faces.data() + offsets[parts[part]];
    for (Index cage = parts[part]; cage < parts[part + 1]; ++cage) {
      list_faces(cages, cage, scratch, [&](FaceOfCage face) { *next++ = face; });
    }
  });
  const Array<Index> twins = match_faces(run, faces, cages.sites->size(), links.shared.values);
  links.pairs.reserve(faces.size());
  collect(run, parts, links, [&] {
    return [&, link = Linker(cages, isomers, faces, twins)](Index cage, Links& out) mutable {
      link(offsets[cage], offsets[cage + 1], out);
    };
  });
  label_structures(run, cages.size(), links);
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
