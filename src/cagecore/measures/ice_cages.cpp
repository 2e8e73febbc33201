#include "cagecore/measures/ice_cages.hpp"

#include "cagecore/base/bits.hpp"

namespace cagecore {
namespace {

template <std::size_t N>
bool are_distinct(const std::array<Node, N>& nodes) {
  std::array<Key, N> keys;
  bool repeats = false;
  for (std::size_t i = 0; i < N; ++i) {
    keys[i] = nodes[i].key();
    for (std::size_t j = 0; j < i; ++j) repeats |= keys[i] == keys[j];
  }
  return !repeats;
}

// Finds the cages of which a ring is a base, or the equator.
class IceCageSearch {
 public:
  explicit IceCageSearch(const Rings& rings) : rings_(rings), darts_(rings.bonds->darts) {}

  void operator()(Index ring, IceCages& out) {
    corners_ = rings_.corners[ring];
    if (corners_.size() != 6 || rings_.has_chord[ring]) return;
    for (int parity = 0; parity < 2; ++parity) {
      tips_[parity].clear();
      if (find_bridges(parity)) find_caps(parity, out);
    }
    for (const Tip& top : tips_[0]) {
      for (const Tip& bottom : tips_[1]) {
        std::array<Node, 14> cage;
        for (int i = 0; i < 6; ++i) cage[i] = corner(i);
        std::copy(bottom.begin(), bottom.end(), std::copy(top.begin(), top.end(), &cage[6]));
        if (are_distinct(cage) && has_chordless_sides(top, 0) && has_chordless_sides(bottom, 1)) {
          out.diamond.push_back(cage);
        }
      }
    }
  }

 private:
  // Three waters off the ring, which lead from one of its corners to the next but one.
  struct Bridge {
    Node start, middle, end;
  };
  // A cap that comes to a point: the start of each bridge, and the middle of all.
  using Tip = std::array<Node, 4>;

  Node corner(int i) const { return corners_[i % 6].node(); }

  bool are_bonded(Node a, Node b) const {
    bool found = false;
    for (const Dart& dart : darts_[a.water]) {
      found |= (dart.water == b.water) & (a.shift + dart.shift == b.shift);
    }
    return found;
  }

  bool is_chordless(const std::array<Node, 6>& ring) const {
    for (int i = 0; i < 6; ++i) {
      if (are_bonded(ring[i], ring[(i + 2) % 6]) || (i < 3 && are_bonded(ring[i], ring[i + 3]))) {
        return false;
      }
    }
    return true;
  }

  // Lists the ways of two bonds from one of the three corners, and away from the ring.
  void walk_from(int k, int parity) {
    const Corner from = corners_[2 * k + parity];
    const Dart* const darts = darts_.values.data();
    const Index* const offsets = darts_.offsets.data();
    Walk* walk = walks_[k].data();
    std::uint64_t ends = 0;
    for (unsigned ports = ((1u << darts_[from.water].size()) - 1) & ~from.ports(); ports;
         ports &= ports - 1) {
      const Dart first = darts[offsets[from.water] + lowest_bit(ports)];
      const Node near{first.water, Shift(from.shift + first.shift)};
      const Index begin = offsets[first.water], end = offsets[first.water + 1];
      for (Index i = begin; i < end; ++i) {
        const bool goes_on = i != begin + first.back;
        *walk = {near, {darts[i].water, Shift(near.shift + darts[i].shift)}};
        ends |= std::uint64_t{goes_on} << darts[i].water % 64;
        walk += goes_on;
      }
    }
    n_walks_[k] = walk - walks_[k].data();
    ends_[k] = ends;
  }

  // Whether there are some from each of the three corners. Two walks that meet are a bridge.
  bool find_bridges(int parity) {
    walk_from(0, parity);
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      if (next > 0) walk_from(next, parity);
      bridges_[k].clear();
      for (const Walk& ours : Span<Walk>(walks_[k].data(), n_walks_[k])) {
        if (!(ends_[next] >> ours.far.water % 64 & 1)) continue;
        for (const Walk& theirs : Span<Walk>(walks_[next].data(), n_walks_[next])) {
          if (ours.far.key() != theirs.far.key() || ours.near.key() == theirs.near.key()) continue;
          bridges_[k].push_back({ours.near, ours.far, theirs.near});
        }
      }
      if (bridges_[k].empty()) return false;
    }
    return true;
  }

  void find_caps(int parity, IceCages& out) {
    for (const Bridge& a : bridges_[0]) {
      for (const Bridge& b : bridges_[1]) {
        if (a.end.key() != b.start.key()) continue;
        for (const Bridge& c : bridges_[2]) {
          if (b.end.key() != c.start.key() || c.end.key() != a.start.key()) continue;
          if (a.middle.key() == b.middle.key() && b.middle.key() == c.middle.key()) {
            tips_[parity].push_back({a.start, b.start, c.start, a.middle});
          } else {
            add_hexagonal({a.start, a.middle, b.start, b.middle, c.start, c.middle}, parity, out);
          }
        }
      }
    }
  }

  bool has_chordless_sides(const Tip& tip, int parity) const {
    for (int k = 0; k < 3; ++k) {
      const int i = 2 * k + parity;
      if (!is_chordless(
              {corner(i), corner(i + 1), corner(i + 2), tip[(k + 1) % 3], tip[3], tip[k]})) {
        return false;
      }
    }
    return true;
  }

  // The cage is found from both its bases, and kept from the one that has its lowest water.
  void add_hexagonal(const std::array<Node, 6>& base, int parity, IceCages& out) const {
    auto lower = [](Node a, Node b) { return a.key() < b.key(); };
    std::array<Node, 12> cage;
    for (int i = 0; i < 6; ++i) cage[i] = corner(i);
    std::copy(base.begin(), base.end(), &cage[6]);
    if (std::min_element(cage.begin(), cage.end(), lower) >= cage.begin() + 6) return;
    for (int i = 1; i < 6; i += 2) {
      for (int j = 1; j < 6; j += 2) {
        if (are_bonded(corner(i + parity), base[j])) return;
      }
    }
    if (are_distinct(cage) && is_chordless(base)) out.hexagonal.push_back(cage);
  }

  struct Walk {
    Node near, far;
  };

  const Rings& rings_;
  const Ragged<Dart>& darts_;
  Span<Corner> corners_;
  std::array<std::array<Walk, max_bonds * max_bonds>, 3> walks_;
  std::array<std::size_t, 3> n_walks_;
  std::array<std::uint64_t, 3> ends_;  // a bit for the far water of each walk, modulo 64
  std::array<Array<Bridge>, 3> bridges_;
  std::array<Array<Tip>, 2> tips_;
};

}  // namespace

IceCages find_ice_cages(Run& run, const Rings& rings) {
  IceCages cages;
  collect(run, rings.blocks(), cages, [&] { return IceCageSearch(rings); });
  return cages;
}

}  // namespace cagecore
