// A walk from one half-edge numbers the vertices breadth first, from 1, and lists each one's
// neighbours in turning order, starting after the one it was reached from, with a 0 at the end.
// That list rebuilds the surface. The code is the least list over both ways of turning and over the
// starts whose faces on the near and far side are the rarest pair of sizes (the largest on a tie).
#include "cagecore/measures/isomers.hpp"

#include <map>

#include "cagecore/cages/surface_map.hpp"

namespace cagecore {
namespace {

using Walk = std::u16string;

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

struct Findings {
  Ragged<char> codes;
  Array<Standard> standards;

  auto columns() { return std::tie(codes, standards); }
};

class Coder {
 public:
  explicit Coder(const Cages& cages) : cages_(cages) {}

  void operator()(Index cage, Findings& out) {
    map_.load(cages_.surfaces, cage);
    choose_starts();
    // Any one walk identifies the surface, so the search for the least is done once for each.
    walk(starts_[0], false, nullptr);
    auto [entry, is_new] = known_.try_emplace(walk_);
    if (is_new) entry->second = {spell(least_walk(), map_.n_vertices()), standard_of(map_)};
    const auto& [code, standard] = entry->second;
    out.codes.add_row({code.data(), code.size()});
    const bool plain =
        cages_.kinds[cage] == Kind::sec && !cages_.types[cages_.type_of[cage]].has_additive;
    out.standards.push_back(plain ? standard : Standard::none);
  }

 private:
  void choose_starts() {
    constexpr int n_sizes = max_ring_size + 1;
    std::array<Index, n_sizes * n_sizes> counts{};
    auto pair_of = [&](Index i) { return map_[i].face_size * n_sizes + map_.beyond(i); };
    for (Index i = 0; i < map_.size(); ++i) ++counts[pair_of(i)];
    int rarest = pair_of(0);
    for (int pair = 0; pair < n_sizes * n_sizes; ++pair) {
      if (counts[pair] > 0 && counts[pair] <= counts[rarest]) rarest = pair;
    }
    turn_[0].resize(map_.size());
    turn_[1].resize(map_.size());
    starts_.clear();
    for (Index i = 0; i < map_.size(); ++i) {
      turn_[1][turn_[0][i] = map_[map_[i].twin].next] = i;
      if (pair_of(i) == rarest) starts_.push_back(i);
    }
  }

  Walk least_walk() {
    Walk least = walk_;
    for (const Index start : starts_) {
      if (walk(start, false, &least)) least = walk_;
      // In the mirror image, near and far side change places.
      if (walk(map_[start].twin, true, &least)) least = walk_;
    }
    return least;
  }

  // Fills walk_. Given a rival, gives up once it is beaten, and says whether it came out lower.
  bool walk(Index start, bool mirrored, const Walk* rival) {
    numbers_.assign(map_.n_vertices(), 0);
    entries_.assign(1, start);
    numbers_[map_[start].from] = 1;
    walk_.clear();
    bool lower = !rival;
    auto write = [&](char16_t number) {
      if (!lower && number > (*rival)[walk_.size()]) return false;
      lower = lower || number < (*rival)[walk_.size()];
      walk_ += number;
      return true;
    };
    const std::vector<Index>& turn = turn_[mirrored];
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      const Index entry = entries_[i];
      Index edge = i == 0 ? entry : turn[entry];
      do {
        char16_t& number = numbers_[map_[edge].to];
        if (number == 0) {
          entries_.push_back(map_[edge].twin);
          number = static_cast<char16_t>(entries_.size());
        }
        if (!write(number)) return false;
      } while ((edge = turn[edge]) != entry);
      write(0);
    }
    return lower;
  }

  const Cages& cages_;
  SurfaceMap map_;
  std::vector<Index> turn_[2];  // the next half-edge round a vertex, one way and the other
  std::vector<Index> starts_, entries_;
  std::vector<char16_t> numbers_;
  Walk walk_;
  std::map<Walk, std::pair<std::string, Standard>> known_;
};

}  // namespace

Isomers find_isomers(Run& run, const Cages& cages) {
  Findings findings;
  collect(run, even_blocks(cages.size(), 256), findings, [&] { return Coder(cages); });
  Isomers isomers;
  std::map<std::pair<std::string_view, Standard>, Index> numbers;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const std::string_view code(findings.codes[cage].begin(), findings.codes[cage].size());
    const auto [entry, is_new] =
        numbers.try_emplace({code, findings.standards[cage]}, static_cast<Index>(numbers.size()));
    if (is_new) {
      isomers.codes.emplace_back(code);
      isomers.standards.push_back(findings.standards[cage]);
    }
    isomers.isomer_of.push_back(entry->second);
  }
  return isomers;
}

}  // namespace cagecore
