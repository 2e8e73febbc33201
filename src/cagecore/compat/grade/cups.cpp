#include "cagecore/compat/grade/cups.hpp"

#include <optional>

#include "cagecore/base/bits.hpp"
#include "cagecore/compat/grade/set_table.hpp"

namespace cagecore::grade {
namespace {

constexpr std::size_t max_cups = 10'000'000;

[[noreturn]] void refuse_cups() { throw Error("the number of cups explodes; lower -r or -d1"); }

// GRADE counts common waters by merging two rings as if they were sorted, which they are not.
template <class A, class B>
bool overlap_little(const A& a, const B& b) {
  int common = 0;
  for (const Index water : a) common += static_cast<int>(std::count(b.begin(), b.end(), water));
  if (common <= 2) return true;
  common = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const Index x = a[i], y = b[j];
    common += x == y;
    i += x <= y;
    j += y <= x;
  }
  return common <= 2;
}

// The cups on one base at a time, if up to `capacity` pentagons touch it. Those are its sides, and
// are known here by their places among its touches.
template <std::size_t N, std::size_t capacity>
class CupSearch {
 public:
  CupSearch(Run& run, const Rings& rings, const Touches& touches)
      : run_(run),
        pentagons_(rings.pentagons),
        touches_(touches),
        as_side_(pentagons_.size(), {}) {}

  // Appends them in lexicographic order, with at least the first for each set of sides.
  void find(Index base, const std::array<Index, N>& waters, Span<Touch> sides,
            std::vector<Cup<N>>& cups) {
    base_ = base;
    waters_ = &waters;
    sides_ = sides;
    found_.clear();
    link_sides().for_each([&](std::size_t side) {
      path_[0] = side;
      extend<1>(Sides::of(side));
    });
    const std::size_t start = cups.size();
    for (const Found& found : found_) cups.push_back(found.cup);
    std::sort(cups.begin() + start, cups.end());
  }

 private:
  using Sides = Bits<capacity>;

  struct Found {
    Sides sides;
    Cup<N> cup;
  };

  // On a hexagon, each side is joined to the next, and the last need only touch the first. On a
  // pentagon, the first side need only touch both its neighbours.
  static constexpr std::size_t n_joined = N == 5 ? 4 : 6;

  // Two sides are joined if they touch, but not along the base. Returns those that a cup may have.
  Sides link_sides() {
    std::array<Sides, N> on_edge{};
    Sides allowed{};
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      const Sides side = sides_[i].pentagon == base_ ? Sides{} : Sides::of(i);
      allowed |= as_side_[sides_[i].pentagon] = side;
      for (unsigned edges = sides_[i].edges; edges != 0; edges &= edges - 1) {
        on_edge[lowest_bit(edges)] |= side;
      }
    }
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      Sides touching{};
      for (const Touch other : touches_.pentagons[sides_[i].pentagon]) {
        touching |= as_side_[other.pentagon];
      }
      touching_[i] = touching;
      for (unsigned edges = sides_[i].edges; edges != 0; edges &= edges - 1) {
        touching = touching.without(on_edge[lowest_bit(edges)]);
      }
      joined_[i] = touching;
    }
    for (const Touch side : sides_) as_side_[side.pentagon] = {};
    return allowed;
  }

  // Goes on with a path of `length` joined sides.
  template <std::size_t length>
  void extend(Sides used) {
    if (length + 1 == N && ++steps_ % 4096 == 0) run_.poll();
    const std::size_t first = path_[0], last = path_[length - 1];
    Sides next = joined_[last].without(used);
    // A path and its reverse are taken together, from the lower end.
    if (length + 1 == n_joined) next = next.without(Sides::below(first));
    if (length + 1 == N) next = next & touching_[first];
    if (length == n_joined) next = (touching_[first] & touching_[last]).without(used);
    next.for_each([&](std::size_t side) {
      path_[length] = side;
      if constexpr (length + 1 == N) {
        offer(used | Sides::of(side));
      } else {
        extend<length + 1>(used | Sides::of(side));
      }
    });
  }

  // Keeps the path, either way round, if it is a cup and comes before any found with those sides.
  void offer(Sides sides) {
    Cup<N> forward{base_}, backward{base_};
    for (std::size_t i = 0; i < N; ++i) {
      const Index pentagon = sides_[path_[i]].pentagon;
      forward[N == 6 ? 1 + i : i == 4 ? 1 : 2 + i] = pentagon;
      backward[N == 6 ? 6 - i : i == 4 ? 1 : 5 - i] = pentagon;
    }
    // Looking further back would cost more than the copies that it saves.
    Found* known = nullptr;
    for (std::size_t i = found_.size() - std::min<std::size_t>(found_.size(), 4); i < found_.size();
         ++i) {
      known = found_[i].sides == sides ? &found_[i] : known;
    }
    if (known && known->cup[1] < std::min(forward[1], backward[1])) return;
    if (backward < forward) std::swap(forward, backward);
    for (const Cup<N>& cup : {forward, backward}) {
      if (known && known->cup < cup) return;
      if (!passes(cup)) continue;
      if (found_.size() == max_cups) refuse_cups();
      (known ? *known : found_.emplace_back()) = {sides, cup};
      return;
    }
  }

  bool passes(const Cup<N>& cup) const {
    for (std::size_t i = 1; i < N; ++i) {
      if (N == 6 && touches_.pentagons[cup[i]].size() < 4) return false;
      if (!overlap_little(pentagons_[cup[i]], pentagons_[cup[i + 1]])) return false;
    }
    return overlap_little(*waters_, pentagons_[cup[1]]) &&
           (N == 5 || overlap_little(pentagons_[cup[N]], *waters_));
  }

  Run& run_;
  const std::vector<std::array<Index, 5>>& pentagons_;
  const Touches& touches_;
  Array<Sides> as_side_;  // for each pentagon; empty unless it is one
  Array<Sides> touching_ = Array<Sides>(capacity, {}), joined_ = touching_;
  Index base_ = 0;
  const std::array<Index, N>* waters_ = nullptr;
  Span<Touch> sides_;
  std::array<std::size_t, N> path_{};
  Array<Found> found_;
  std::size_t steps_ = 0;
};

template <std::size_t N>
std::vector<Cup<N>> cups_on(Run& run, const Rings& rings, const Touches& touches,
                            const std::vector<std::array<Index, N>>& bases) {
  constexpr std::size_t usual_sides = 64, max_sides = 1024;
  CupSearch<N, usual_sides> usual(run, rings, touches);
  std::optional<CupSearch<N, max_sides>> crowded;
  SetTable<N + 1> seen;
  std::vector<Cup<N>> cups, on_base;
  for (Index base = 0; base < bases.size(); ++base) {
    const Span<Touch> sides = (N == 5 ? touches.pentagons : touches.hexagons)[base];
    if (sides.size() < N) continue;
    if (sides.size() > max_sides || cups.size() > max_cups) refuse_cups();
    on_base.clear();
    if (sides.size() <= usual_sides) {
      usual.find(base, bases[base], sides, on_base);
    } else {
      if (!crowded) crowded.emplace(run, rings, touches);
      crowded->find(base, bases[base], sides, on_base);
    }
    for (const Cup<N>& cup : on_base) {
      if (seen.is_new(cup)) cups.push_back(cup);
    }
  }
  return cups;
}

}  // namespace

Cups find_cups(Run& run, const Rings& rings, const Touches& touches) {
  return {cups_on(run, rings, touches, rings.pentagons),
          cups_on(run, rings, touches, rings.hexagons)};
}

}  // namespace cagecore::grade
