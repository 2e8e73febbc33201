// A walk from one half-edge numbers the vertices breadth first, from 1, and lists each one's
// neighbours in turning order, starting after the one it was reached from, with a 0 at the end.
// That list rebuilds the surface. The code is the least list over both ways of turning and over the
// starts whose faces on the near and far side are the rarest pair of sizes (the largest on a tie).
#include "cagecore/measures/isomers.hpp"

#include <atomic>
#include <map>
#include <unordered_map>

#include "cagecore/base/digests.hpp"
#include "cagecore/base/strings.hpp"
#include "cagecore/cages/surface_map.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

using Walk = std::u16string;

// Bytes compare far faster than the characters of a Walk.
std::string_view bytes_of(const Walk& walk) {
  return {reinterpret_cast<const char*>(walk.data()), sizeof(char16_t) * walk.size()};
}

// How many faces of a size have so many square, pentagonal and hexagonal neighbours.
using Arrangement = std::map<std::array<int, 4>, int>;

Standard standard_of(const SurfaceMap& map) {
  // FSICA's Table 2.
  static const std::pair<Standard, Arrangement> standard_cages[] = {
      {Standard::D, {{{5, 0, 5, 0}, 12}}},
      {Standard::T, {{{5, 0, 4, 1}, 12}, {{6, 0, 6, 0}, 2}}},
      {Standard::H, {{{5, 0, 3, 2}, 12}, {{6, 0, 6, 0}, 4}}},
      {Standard::L, {{{5, 0, 2, 3}, 12}, {{6, 0, 4, 2}, 6}, {{6, 0, 6, 0}, 2}}},
      {Standard::S, {{{4, 0, 2, 2}, 3}, {{5, 1, 2, 2}, 6}, {{6, 2, 4, 0}, 3}}},
  };
  Arrangement arrangement;
  for (Index first = 0; first < map.size(); first += map[first].face_size) {
    std::array<int, 4> face{map[first].face_size, 0, 0, 0};
    for (Index i = first; i < first + map[first].face_size; ++i) {
      if (map[i].beyond >= 4 && map[i].beyond <= 6) ++face[map[i].beyond - 3];
    }
    ++arrangement[face];
  }
  for (const auto& [standard, expected] : standard_cages) {
    if (arrangement == expected) return standard;
  }
  return Standard::none;
}

// One character a number where the digits and letters suffice, else numbers parted by dots.
std::string spell(const Walk& walk, std::size_t n_vertices) {
  constexpr std::string_view symbols =
      "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  std::string code;
  for (const char16_t number : walk) {
    if (n_vertices < symbols.size()) {
      code += symbols[number];
    } else {
      code += (code.empty() ? "" : ".") + std::to_string(number);
    }
  }
  return code;
}

// What a surface is, whichever waters it has.
struct Topology {
  std::string code, digest;
  Standard standard;
  std::uint64_t hash = hash_text(code);
};

struct TopologyHash {
  std::size_t operator()(const Topology* one) const { return one->hash; }
};
struct SameTopology {
  bool operator()(const Topology* a, const Topology* b) const {
    return a == b || a->code == b->code;
  }
};
using Topologies = std::vector<std::shared_ptr<const Topology>>;

// The topologies that have been met, by any one walk of each. It outlasts a frame, and serves one
// thread at a time. It is no thread_local, which MinGW destroys after freeing its storage.
using Memory = std::unordered_map<std::string, std::shared_ptr<const Topology>>;
std::array<std::atomic<Memory*>, 256> idle_memories{};

struct GiveBack {
  void operator()(Memory* memory) const {
    for (std::atomic<Memory*>& slot : idle_memories) {
      Memory* vacant = nullptr;
      if (!slot && slot.compare_exchange_strong(vacant, memory)) return;
    }
    delete memory;
  }
};

std::unique_ptr<Memory, GiveBack> borrow_memory() {
  for (std::atomic<Memory*>& slot : idle_memories) {
    if (Memory* memory = slot ? slot.exchange(nullptr) : nullptr) return {memory, {}};
  }
  return {new Memory, {}};
}

class Coder {
 public:
  explicit Coder(const Cages& cages) : cages_(cages) {}

  // Also fills in the cage's part of Isomers::beyond.
  std::shared_ptr<const Topology> operator()(Index cage, std::uint8_t* beyond) {
    // The commonest SECs can each be put together in only one way. By their squares, those have up
    // to so many hexagons.
    constexpr std::size_t most_hexagons[] = {3, 3, 1, 0};
    const auto& faces = cages_.types[cages_.type_of[cage]].faces;
    const std::size_t n_squares = faces[4], n_pentagons = faces[5], n_hexagons = faces[6];
    const std::size_t size = cages_.surfaces.packed_faces[cage].size();
    const bool is_known =
        cages_.kinds[cage] == Kind::sec && !cages_.are_cups && n_squares <= 3 &&
        n_hexagons <= most_hexagons[n_squares] && 2 * n_squares + n_pentagons == 12 &&
        size == 5 * n_squares + 6 * n_pentagons + 7 * n_hexagons &&
        cages_.surfaces.vertices[cage].size() + 4 == 2 * (n_squares + n_pentagons + n_hexagons);
    if (!is_known) return identify(cage, beyond);
    std::shared_ptr<const Topology>& known = only_isomers_[n_squares][n_hexagons];
    if (!known) return known = identify(cage, beyond);
    if (known->standard == Standard::none) return known;
    // The standard ones among them have no squares, and their hexagons do not touch.
    std::fill_n(beyond, size, 5);
    if (n_hexagons > 0) mark_hexagons(cage, beyond);
    return known;
  }

 private:
  // A pentagon's edge has a hexagon beyond it if both its ends are on that hexagon.
  void mark_hexagons(Index cage, std::uint8_t* beyond) const {
    std::uint8_t hexagon_at[26] = {}, bit = 1;
    for (const Span<Local> face : cages_.surfaces.faces(cage)) {
      if (face.size() != 6) continue;
      for (int i = 0; i < 6; ++i) hexagon_at[face[i]] = bit;
      bit *= 2;
    }
    for (const Span<Local> face : cages_.surfaces.faces(cage)) {
      for (int i = 0; i < 5; ++i) {
        const bool is_on_one = hexagon_at[face[i]] & hexagon_at[face[(i + 1) % 5]];
        beyond[1 + i] += is_on_one & (face.size() == 5);
      }
      beyond += 1 + face.size();
    }
  }

  std::shared_ptr<const Topology> identify(Index cage, std::uint8_t* beyond) {
    map_.load(cages_.surfaces, cage);
    const Index start = choose_start(beyond);
    walk(start, turn_);
    // Any one walk identifies the surface, and the same few come in frame after frame. So the
    // least walk is searched for only once for each.
    constexpr std::size_t most_known = 4096;
    Memory& known = *memory_;
    key_ = bytes_of(walk_);
    if (const auto entry = known.find(key_); entry != known.end()) return entry->second;
    if (known.size() == most_known) known.clear();
    const std::string code = spell(least_walk(pair_of(map_[start])), map_.n_vertices());
    return known[key_] = std::make_shared<const Topology>(
               Topology{code, "x" + sha256_prefix(code).substr(0, 10), standard_of(map_)});
  }

  // The sizes of the faces on a half-edge's two sides, as one number.
  static unsigned pair_of(const SurfaceMap::HalfEdge& edge) {
    return 16 * edge.face_size + edge.beyond;
  }

  // One of the starts. The faces at its two ends break ties, so that a surface has few walks to be
  // known by. Fills turn_.
  Index choose_start(std::uint8_t* beyond) {
    std::uint16_t counts[16 * (max_ring_size + 1)] = {};
    const Index size = map_.size();
    const SurfaceMap::HalfEdge* const edges = &map_[0];
    turn_.resize(size);
    Index* const turn = turn_.data();
    for (Index i = 0; i < size; ++i) {
      const SurfaceMap::HalfEdge edge = edges[i];
      ++counts[pair_of(edge)];
      turn[i] = edges[edge.twin].next;
      *++beyond = static_cast<std::uint8_t>(edge.beyond);
      beyond += edge.next < i;  // past the size of the next face
    }
    std::uint64_t best = ~std::uint64_t{0};
    for (Index i = 0; i < size; ++i) {
      const unsigned pair = pair_of(edges[i]),
                     after = 16 * edges[edges[i].next].beyond + edges[turn[i]].beyond;
      best =
          std::min(best, std::uint64_t((counts[pair] * 256u + 255 - pair) * 256 + after) << 32 | i);
    }
    return Index(best);
  }

  Walk least_walk(unsigned pair) {
    Array<Index> turn_back(map_.size());
    for (Index i = 0; i < map_.size(); ++i) turn_back[turn_[i]] = i;
    Walk least = walk_;
    for (Index start = 0; start < map_.size(); ++start) {
      if (pair_of(map_[start]) != pair) continue;
      walk(start, turn_);
      least = std::min(least, walk_);
      // In the mirror image, near and far side change places.
      walk(map_[start].twin, turn_back);
      least = std::min(least, walk_);
    }
    return least;
  }

  // Fills walk_. Whether a vertex is new is a toss-up, so nothing here branches on it.
  void walk(Index start, Span<Index> turn) {
    numbers_.assign(map_.n_vertices(), 0);
    entries_.resize(map_.n_vertices() + 1);
    walk_.resize(map_.size() + map_.n_vertices());
    const SurfaceMap::HalfEdge* const edges = &map_[0];
    Index* const entries = entries_.data();
    char16_t *const numbers = numbers_.data(), *next = walk_.data();
    numbers[edges[start].from] = 1;
    std::size_t n_entries = 1;
    auto take = [&](Index edge) {
      char16_t& number = numbers[edges[edge].to];
      const bool is_new = number == 0;
      entries[n_entries] = edges[edge].twin;
      n_entries += is_new;
      *next++ = number = static_cast<char16_t>(number | (n_entries & -std::size_t{is_new}));
    };
    take(entries[0] = start);
    for (std::size_t i = 0; i < n_entries; ++i) {
      for (Index edge = turn[entries[i]], end = entries[i]; edge != end; edge = turn[edge])
        take(edge);
      *next++ = 0;
    }
    walk_.resize(next - walk_.data());
  }

  const Cages& cages_;
  const std::unique_ptr<Memory, GiveBack> memory_ = borrow_memory();
  std::shared_ptr<const Topology> only_isomers_[4][4];  // by their squares and hexagons
  SurfaceMap map_;
  Array<Index> turn_;  // for each half-edge, the next one round its vertex
  Array<Index> entries_;
  Array<char16_t> numbers_;
  Walk walk_;
  std::string key_;
};

}  // namespace

Isomers find_isomers(Run& run, const Cages& cages) {
  const Ragged<Local>& faces = cages.surfaces.packed_faces;
  Isomers isomers{{}, {}, {}, Array<Index>(cages.size()), Array<std::uint8_t>(faces.values.size())};
  Topologies topologies(cages.size());
  const Blocks parts = even_blocks(cages.size(), 512);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    Coder coder(cages);
    for (Index cage = parts[part]; cage < parts[part + 1]; ++cage) {
      topologies[cage] = coder(cage, &isomers.beyond[faces.offsets[cage]]);
    }
  });
  // A cage with an additive in its wall is never a standard one.
  std::unordered_map<const Topology*, Index, TopologyHash, SameTopology> numbers[2];
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Topology& topology = *topologies[cage];
    const bool is_standard = topology.standard != Standard::none &&
                             cages.kinds[cage] == Kind::sec &&
                             !cages.types[cages.type_of[cage]].has_additive;
    const auto [entry, is_new] =
        numbers[is_standard].try_emplace(&topology, Index(isomers.codes.size()));
    if (is_new) {
      isomers.codes.push_back(topology.code);
      isomers.names.push_back(is_standard ? "standard" : topology.digest);
      isomers.standards.push_back(is_standard ? topology.standard : Standard::none);
    }
    isomers.isomer_of[cage] = entry->second;
  }
  return isomers;
}

void record_isomers(Run& run, const MeasureInput& input, Record& record) {
  const Isomers& isomers = input.table.isomers(run);
  // An isomer has one type, but for an additive in its wall.
  const Cages& cages = input.table.cages;
  Array<std::pair<Index, double>> counts(2 * isomers.names.size(), {});  // with their types
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Index type = cages.type_of[cage];
    auto& count = counts[2 * isomers.isomer_of[cage] + cages.types[type].has_additive];
    count = {type, count.second + input.owns_cage(cage)};
  }
  Record& types = record.object("isomers", Record::Order::by_type);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i].second == 0) continue;
    types.object(input.table.type_names[counts[i].first], Record::Order::by_name)
        .add_count(isomers.names[i / 2], counts[i].second);
  }
}

}  // namespace cagecore
