// A walk from one half-edge numbers the vertices breadth first, from 1, and lists each one's
// neighbours in turning order, starting after the one it was reached from, with a 0 at the end.
// That list rebuilds the surface. The code is the least list over both ways of turning and over the
// starts whose faces on the near and far side are the rarest pair of sizes (the largest on a tie).
#include "cagecore/measures/isomers.hpp"

#include <atomic>
#include <map>
#include <unordered_map>

#include "cagecore/base/digests.hpp"
#include "cagecore/cages/surface_map.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

using Walk = std::u16string;

// Bytes compare far faster than the characters of a Walk.
std::string_view bytes_of(const Walk& walk) {
  return {reinterpret_cast<const char*>(walk.data()), sizeof(char16_t) * walk.size()};
}

// FSICA's Table 2: how many faces of a size have so many square, pentagonal and hexagonal
// neighbours.
using Arrangement = std::map<std::array<int, 4>, int>;
const std::pair<Standard, Arrangement> standard_cages[] = {
    {Standard::D, {{{5, 0, 5, 0}, 12}}},
    {Standard::T, {{{5, 0, 4, 1}, 12}, {{6, 0, 6, 0}, 2}}},
    {Standard::H, {{{5, 0, 3, 2}, 12}, {{6, 0, 6, 0}, 4}}},
    {Standard::L, {{{5, 0, 2, 3}, 12}, {{6, 0, 4, 2}, 6}, {{6, 0, 6, 0}, 2}}},
    {Standard::S, {{{4, 0, 2, 2}, 3}, {{5, 1, 2, 2}, 6}, {{6, 2, 4, 0}, 3}}},
};

Standard standard_of(const SurfaceMap& map) {
  Arrangement arrangement;
  for (Index first = 0; first < map.size(); first += map[first].face_size) {
    std::array<int, 4> face{map[first].face_size, 0, 0, 0};
    for (Index i = first; i < first + map[first].face_size; ++i) {
      if (map.beyond(i) >= 4 && map.beyond(i) <= 6) ++face[map.beyond(i) - 3];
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
    // The commonest cages, 5^12 with no, two or three hexagons, can each be put together in only
    // one way, and their hexagons do not touch.
    const auto& faces = cages_.types[cages_.type_of[cage]].faces;
    const std::size_t n_hexagons = faces[6], size = cages_.surfaces.packed_faces[cage].size();
    const bool is_known = cages_.kinds[cage] == Kind::sec && !cages_.are_cups && faces[5] == 12 &&
                          n_hexagons <= 3 && size == 12 * (1 + 5) + n_hexagons * (1 + 6) &&
                          cages_.surfaces.vertices[cage].size() == 20 + 2 * n_hexagons;
    if (!is_known) return identify(cage, beyond);
    std::shared_ptr<const Topology>& known = fullerenes_[n_hexagons];
    if (!known) return known = identify(cage, beyond);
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
    choose_starts(beyond);
    walk(starts_[0], false);
    // Any one walk identifies the surface, and the same few come in frame after frame. So the
    // least walk is searched for only once for each.
    constexpr std::size_t most_known = 4096;
    Memory& known = *memory_;
    key_ = bytes_of(walk_);
    if (const auto entry = known.find(key_); entry != known.end()) return entry->second;
    if (known.size() == most_known) known.clear();
    const std::string code = spell(least_walk(), map_.n_vertices());
    return known[key_] = std::make_shared<const Topology>(
               Topology{code, "x" + sha256_prefix(code).substr(0, 10), standard_of(map_)});
  }

  void choose_starts(std::uint8_t* beyond) {
    constexpr int n_sizes = max_ring_size + 1;
    std::array<Index, n_sizes * n_sizes> counts{};
    const Index size = map_.size();
    pairs_.resize(size);
    turn_[0].resize(size);
    turn_[1].resize(size);
    for (Index i = 0; i < size; ++i) {
      ++counts[pairs_[i] = map_[i].face_size * n_sizes + map_.beyond(i)];
      turn_[1][turn_[0][i] = map_[map_[i].twin].next] = i;
    }
    // The count of a pair, above the pair negated: the least is the one to start from.
    std::uint64_t rarest = ~std::uint64_t{0};
    for (const Index pair : pairs_) {
      rarest = std::min(rarest, std::uint64_t{counts[pair]} << 32 | ~pair);
    }
    starts_.resize(size);
    std::size_t n_starts = 0;
    for (Index i = 0; i < size; ++i) {
      starts_[n_starts] = i;
      n_starts += pairs_[i] == ~Index(rarest);
      *++beyond = static_cast<std::uint8_t>(map_.beyond(i));
      beyond += map_[i].next < i;  // past the size of the next face
    }
    starts_.resize(n_starts);
  }

  Walk least_walk() {
    Walk least = walk_;
    for (const Index start : starts_) {
      walk(start, false);
      least = std::min(least, walk_);
      // In the mirror image, near and far side change places.
      walk(map_[start].twin, true);
      least = std::min(least, walk_);
    }
    return least;
  }

  // Fills walk_. Whether a vertex is new is a toss-up, so nothing here branches on it.
  void walk(Index start, bool mirrored) {
    numbers_.assign(map_.n_vertices(), 0);
    entries_.resize(map_.n_vertices() + 1);
    walk_.resize(map_.size() + map_.n_vertices());
    const Index* const turn = turn_[mirrored].data();
    entries_[0] = start;
    numbers_[map_[start].from] = 1;
    std::size_t n_entries = 1, length = 0;
    for (std::size_t i = 0; i < n_entries; ++i) {
      const Index entry = entries_[i];
      Index edge = i == 0 ? entry : turn[entry];
      do {
        char16_t& number = numbers_[map_[edge].to];
        const bool is_new = number == 0;
        entries_[n_entries] = map_[edge].twin;
        n_entries += is_new;
        walk_[length++] = number = static_cast<char16_t>(number + is_new * n_entries);
      } while ((edge = turn[edge]) != entry);
      walk_[length++] = 0;
    }
    walk_.resize(length);
  }

  const Cages& cages_;
  const std::unique_ptr<Memory, GiveBack> memory_ = borrow_memory();
  std::shared_ptr<const Topology> fullerenes_[4];  // by their hexagons
  SurfaceMap map_;
  Array<Index> turn_[2];  // the next half-edge round a vertex, one way and the other
  Array<Index> pairs_;    // the sizes of the faces on each half-edge's two sides, as one number
  Array<Index> starts_, entries_;
  std::vector<char16_t> numbers_;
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
  std::unordered_map<std::string_view, Index> numbers[2];
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Topology& topology = *topologies[cage];
    const bool is_standard = topology.standard != Standard::none &&
                             cages.kinds[cage] == Kind::sec &&
                             !cages.types[cages.type_of[cage]].has_additive;
    const auto [entry, is_new] =
        numbers[is_standard].try_emplace(topology.code, Index(isomers.codes.size()));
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
  std::map<std::pair<Index, Index>, double> counts;  // by type and isomer
  for (std::size_t cage = 0; cage < isomers.isomer_of.size(); ++cage) {
    if (input.owns_cage(cage)) ++counts[{input.table.cages.type_of[cage], isomers.isomer_of[cage]}];
  }
  Record& types = record.object("isomers", Record::Order::by_type);
  for (const auto& [which, count] : counts) {
    types.object(input.table.type_names[which.first], Record::Order::by_name)
        .add_count(isomers.names[which.second], count);
  }
}

}  // namespace cagecore
