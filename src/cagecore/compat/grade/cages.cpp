// GRADE's cages.
#include "cagecore/compat/grade/cups.hpp"
#include "cagecore/compat/grade/set_table.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore::grade {
namespace {

// A row a pentagon, ascending.
template <class Cup>
Ragged<Index> cups_by_side(Run& run, const std::vector<Cup>& cups, std::size_t n_pentagons) {
  return group_by_row<Index>(run, n_pentagons, cups.size(), [&](Index i, auto visit) {
    for (std::size_t k = 1; k < cups[i].size(); ++k) visit(cups[i][k], i);
  });
}

template <class Ring>
void append(Ragged<Index>& corners, const Ring& ring) {
  corners.values.append(ring);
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
  const Ragged<Index> by_side = cups_by_side(run, cups, rings.pentagons.size());
  // A hexadecimal digit for each side of the first cup: whether a pentagon touches it.
  Array<unsigned> digits(rings.pentagons.size(), 0);
  constexpr unsigned two_each = N == 5 ? 0x22222 : 0x222222;
  SetTable<2 * N + 2> seen;
  Array<Index> partners;
  Ragged<Index> corners;
  for (Index i = 0; i < cups.size(); ++i) {
    if (i % 16 == 0) run.poll();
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
    partners.erase_from(std::unique(partners.begin(), partners.end()));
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
  const Ragged<Index> by_side = cups_by_side(run, cups, rings.pentagons.size());
  Array<Index> later, four;
  Ragged<Index> corners;
  for (Index i = 0; i < cups.size(); ++i) {
    if (i % 16 == 0) run.poll();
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
  const Touches touches = find_touches(run, neighbours, rings);
  const auto [on_pentagons, on_hexagons] = find_cups(run, rings, touches);
  return {{on_pentagons.size(), on_hexagons.size()},
          {pair_cups<5>(run, rings, touches, rings.pentagons, on_pentagons),
           pair_cups<6>(run, rings, touches, rings.hexagons, on_hexagons),
           join_four_cups(run, rings, on_hexagons)}};
}

}  // namespace cagecore::grade
