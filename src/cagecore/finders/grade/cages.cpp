// GRADE's cups and cages. Pentagons and hexagons are numbered apart, yet their numbers are compared
// as if they were not.
#include <numeric>

#include "cagecore/finders/grade/grade.hpp"
#include "cagecore/finders/grade/set_table.hpp"

namespace cagecore::grade {
namespace {

// A base with N edges, then its N sides, which are pentagons.
template <std::size_t N>
using Cup = std::array<Index, N + 1>;

// Lists, for each of `count` keys, the values that for_each(visit) visits with it, in that order.
template <class T, class ForEach>
Ragged<T> group(std::size_t count, ForEach for_each) {
  Ragged<T> groups;
  groups.offsets.assign(count + 2, 0);
  for_each([&](Index key, T) { ++groups.offsets[key + 2]; });
  std::partial_sum(groups.offsets.begin(), groups.offsets.end(), groups.offsets.begin());
  groups.values.resize(groups.offsets.back());
  groups.offsets.pop_back();
  for_each([&](Index key, T value) { groups.values[groups.offsets[key + 1]++] = value; });
  return groups;
}

// GRADE counts common waters by merging two rings as if they were sorted, which they are not.
template <class A, class B>
bool overlap_little(const A& a, const B& b) {
  int common = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const Index x = a[i], y = b[j];
    common += x == y;
    i += x <= y;
    j += y <= x;
  }
  return common <= 2;
}

// A pentagon that shares edges with some ring.
struct Touch {
  Index pentagon;
  unsigned edges;  // which, as a bit for each of the pentagon's own
};

// For each ring, the pentagons that touch it, ascending.
struct Touches {
  Ragged<Touch> pentagons, hexagons;

  Touches(const Ragged<Index>& neighbours, const Rings& rings) {
    auto bond = [&](const auto& ring, std::size_t edge) {
      const auto [low, high] = std::minmax(ring[edge], ring[(edge + 1) % ring.size()]);
      Index place = neighbours.offsets[low];
      for (const Index other : neighbours[low]) place += other < high;
      return place;
    };
    const auto on_bond = group<Touch>(neighbours.values.size(), [&](auto visit) {
      for (Index p = 0; p < rings.pentagons.size(); ++p) {
        for (unsigned edge = 0; edge < 5; ++edge) {
          visit(bond(rings.pentagons[p], edge), Touch{p, 1u << edge});
        }
      }
    });
    std::vector<Touch> row;
    auto list = [&](const auto& ring, Index itself, Ragged<Touch>& out) {
      row.clear();
      for (std::size_t edge = 0; edge < ring.size(); ++edge) {
        for (const Touch touch : on_bond[bond(ring, edge)]) {
          if (touch.pentagon != itself) row.push_back(touch);
        }
      }
      std::sort(row.begin(), row.end(), [](Touch a, Touch b) { return a.pentagon < b.pentagon; });
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (i > 0 && row[i].pentagon == row[i - 1].pentagon) {
          out.values.back().edges |= row[i].edges;
        } else {
          out.values.push_back(row[i]);
        }
      }
      out.end_row();
    };
    for (Index p = 0; p < rings.pentagons.size(); ++p) list(rings.pentagons[p], p, pentagons);
    for (const auto& hexagon : rings.hexagons) list(hexagon, no_index, hexagons);
  }
};

// The cups on bases of N edges, in lexicographic order, one for each set of numbers.
template <std::size_t N>
class CupSearch {
 public:
  CupSearch(Run& run, const Rings& rings, const Touches& touches)
      : run_(run),
        pentagons_(rings.pentagons),
        touches_(touches),
        place_(pentagons_.size(), no_index) {}

  std::vector<Cup<N>> find(const std::vector<std::array<Index, N>>& bases) {
    for (Index base = 0; base < bases.size(); ++base) {
      sides_ = (N == 5 ? touches_.pentagons : touches_.hexagons)[base];
      if (sides_.size() < N) continue;
      base_ = &bases[base];
      cup_[0] = base;
      link_sides();
      for (first_ = 0; first_ < sides_.size(); ++first_) {
        cup_[1] = sides_[first_].pentagon;
        if (cup_[1] != base && overlap_little(*base_, pentagons_[cup_[1]])) extend<2>(first_);
      }
    }
    return std::move(cups_);
  }

 private:
  struct Link {
    Index side;
    bool joined;  // they share no edge of the base
    bool overlap_little;
  };

  // Finds which of the base's neighbours touch one another.
  void link_sides() {
    links_.clear();
    for (Index i = 0; i < sides_.size(); ++i) place_[sides_[i].pentagon] = i;
    for (const Touch side : sides_) {
      for (const Touch other : touches_.pentagons[side.pentagon]) {
        const Index i = place_[other.pentagon];
        if (i == no_index) continue;
        links_.values.push_back(
            {i, !(other.edges & sides_[i].edges),
             overlap_little(pentagons_[side.pentagon], pentagons_[other.pentagon])});
      }
      links_.end_row();
    }
    for (const Touch side : sides_) place_[side.pentagon] = no_index;
  }

  // Chooses side number `next`, after the one at place `last`.
  template <std::size_t next>
  void extend(Index last) {
    if (++steps_ % 65536 == 0) run_.poll();
    if (N == 6 && touches_.pentagons[sides_[last].pentagon].size() < 4) return;
    for (const Link link : links_[last]) {
      // On a pentagon, the first two sides need only touch.
      if (!link.overlap_little || !(link.joined || (N == 5 && next == 2))) continue;
      const Index side = sides_[link.side].pentagon;
      if (std::count(cup_.begin(), cup_.begin() + next, side)) continue;
      cup_[next] = side;
      if constexpr (next < N) {
        extend<next + 1>(link.side);
      } else if (closes(link.side) && seen_.is_new(cup_)) {
        cups_.push_back(cup_);
      }
    }
  }

  bool closes(Index last) const {
    const Span<Link> links = links_[last];
    return std::any_of(links.begin(), links.end(),
                       [&](Link link) { return link.side == first_; }) &&
           (N == 5 || overlap_little(pentagons_[cup_[N]], *base_));
  }

  Run& run_;
  const std::vector<std::array<Index, 5>>& pentagons_;
  const Touches& touches_;
  std::vector<Index> place_;  // of each pentagon among sides_
  const std::array<Index, N>* base_ = nullptr;
  Span<Touch> sides_;
  Ragged<Link> links_;
  Index first_ = 0;
  Cup<N> cup_{};
  SetTable<N + 1> seen_;
  std::vector<Cup<N>> cups_;
  std::size_t steps_ = 0;
};

template <class Cups>
Ragged<Index> cups_by_side(const Cups& cups, std::size_t n_pentagons) {
  return group<Index>(n_pentagons, [&](auto visit) {
    for (Index i = 0; i < cups.size(); ++i) {
      for (std::size_t k = 1; k < cups[i].size(); ++k) visit(cups[i][k], i);
    }
  });
}

template <class Ring>
void append(Ragged<Index>& corners, const Ring& ring) {
  corners.values.insert(corners.values.end(), ring.begin(), ring.end());
}

template <class Cup>
void append_sides(Ragged<Index>& corners, const Rings& rings, const Cup& cup) {
  for (std::size_t k = 1; k < cup.size(); ++k) append(corners, rings.pentagons[cup[k]]);
}

// Two cups close if every side of the first touches exactly two sides of the second.
template <std::size_t N>
Ragged<Index> pair_cups(Run& run, const Rings& rings, const Touches& touches,
                        const std::vector<std::array<Index, N>>& bases,
                        const std::vector<Cup<N>>& cups) {
  const Ragged<Index> by_side = cups_by_side(cups, rings.pentagons.size());
  // A hexadecimal digit for each side of the first cup: whether a pentagon touches it.
  std::vector<unsigned> digits(rings.pentagons.size(), 0);
  constexpr unsigned two_each = N == 5 ? 0x22222 : 0x222222;
  SetTable<2 * N + 2> seen;
  std::vector<Index> partners;
  Ragged<Index> corners;
  for (Index i = 0; i < cups.size(); ++i) {
    if (i % 256 == 0) run.poll();
    auto for_each_touching = [&](auto visit) {
      for (std::size_t k = 0; k < N; ++k) {
        for (const Touch touch : touches.pentagons[cups[i][k + 1]])
          visit(digits[touch.pentagon], k);
      }
    };
    for_each_touching([](unsigned& digit, std::size_t k) { digit += 1u << 4 * k; });
    partners.clear();
    for (const Touch touch : touches.pentagons[cups[i][1]]) {
      const Span<Index> ascending = by_side[touch.pentagon];
      for (std::size_t n = ascending.size(); n > 0 && ascending[n - 1] > i; --n) {
        const Index j = ascending[n - 1];
        unsigned sum = 0;
        for (std::size_t k = 1; k <= N; ++k) sum += digits[cups[j][k]];
        if (sum == two_each) partners.push_back(j);
      }
    }
    for_each_touching([](unsigned& digit, std::size_t) { digit = 0; });

    std::sort(partners.begin(), partners.end());
    partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
    for (const Index j : partners) {
      std::array<Index, 2 * N + 2> faces;
      std::copy(cups[j].begin(), cups[j].end(),
                std::copy(cups[i].begin(), cups[i].end(), faces.begin()));
      std::sort(faces.begin(), faces.end());
      if (std::adjacent_find(faces.begin(), faces.end()) != faces.end()) continue;
      if (!seen.is_new(faces)) continue;
      for (const Index cup : {i, j}) {
        append(corners, bases[cups[cup][0]]);
        append_sides(corners, rings, cups[cup]);
      }
      corners.end_row();
    }
  }
  return corners;
}

// A cup and the later ones that share sides with it, each counted once less than the sides shared,
// make a cage if they count three. Nothing checks that it is closed.
Ragged<Index> join_four_cups(Run& run, const Rings& rings, const std::vector<Cup<6>>& cups) {
  const Ragged<Index> by_side = cups_by_side(cups, rings.pentagons.size());
  std::vector<Index> later, four;
  Ragged<Index> corners;
  for (Index i = 0; i < cups.size(); ++i) {
    if (i % 256 == 0) run.poll();
    later.clear();
    for (std::size_t k = 1; k <= 6; ++k) {
      for (const Index j : by_side[cups[i][k]]) {
        if (j > i) later.push_back(j);
      }
    }
    std::sort(later.begin(), later.end());
    four.assign(1, i);
    for (std::size_t k = 1; k < later.size(); ++k) {
      if (later[k] == later[k - 1]) four.push_back(later[k]);
    }
    if (four.size() != 4) continue;
    for (const Index cup : four) append(corners, rings.hexagons[cups[cup][0]]);
    for (const Index cup : four) append_sides(corners, rings, cups[cup]);
    corners.end_row();
  }
  return corners;
}

}  // namespace

Cages find_cages(Run& run, const Ragged<Index>& neighbours, const Rings& rings) {
  const Touches touches(neighbours, rings);
  const auto on_pentagons = CupSearch<5>(run, rings, touches).find(rings.pentagons);
  const auto on_hexagons = CupSearch<6>(run, rings, touches).find(rings.hexagons);
  return {{on_pentagons.size(), on_hexagons.size()},
          {pair_cups<5>(run, rings, touches, rings.pentagons, on_pentagons),
           pair_cups<6>(run, rings, touches, rings.hexagons, on_hexagons),
           join_four_cups(run, rings, on_hexagons)}};
}

}  // namespace cagecore::grade
