#include "cagecore/finders/fsica/walls.hpp"

#include "cagecore/geometry/row_lanes.hpp"
#include "cagecore/network/bond_rings.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

using Angle = std::uint32_t;  // it wraps round with a whole turn

// For the edge that leaves each corner: a number that rises with the angle of the ring's centre
// round it, right-handed. It changes its sign with the direction of the edge.
Array<Angle> find_angles(Run& run, const Rings& rings) {
  Array<Angle> angles(rings.corners.values.size());
  const SiteLanes sites(rings.sites());
  // Angles start from a direction that no lattice has.
  const auto zero = Vec3Lanes::all({0.5377, 0.3188, 0.7805});
  for_each_tile<Lanes::size>(
      run, rings.size(),
      [&, corners = rings.corners.values.data(), out = angles.data()](Tile tile) {
        const RowLanes rows(rings.corners.offsets, tile);
        const Index longest = std::max<Index>(rows.longest, 5);
        Vec3Lanes points[max_ring_size], sum{};
        for (Index k = 0; k < longest; ++k) {
          points[k] = sites.images([&](int i) { return corners[rows.place(i, k)]; });
          sum = sum + points[k] * rows.have(k);
        }
        const Vec3Lanes centre = sum * (1 / rows.sizes);
        // A smaller ring repeats its last corner, whose own edge then comes last.
        for (Index k = 0; k < longest; ++k) {
          const Vec3Lanes axis = points[k + 1 < longest ? k + 1 : 0] - points[k];
          const Vec3Lanes spoke = centre - points[k], across = cross(axis, zero);
          const Lanes y = dot(spoke, across), x = dot(spoke, cross(across, axis));
          const Lanes half = Lanes::all(1) - x / (abs(x) + abs(y) + 1e-300);
          const Lanes turn = if_below(y, Lanes{}, -half, half) * (0x1p30 - 1);
          for (int i = 0; i < Lanes::size; ++i)
            out[rows.place(i, k)] = Angle(std::int32_t(turn[i]));
        }
      });
  return angles;
}

template <std::size_t size>
void sort_keys(std::uint64_t* keys, std::integral_constant<std::size_t, size>) {
  for (std::size_t last = size - 1; last > 0; --last) {
    for (std::size_t i = 0; i < last; ++i) {
      // Compilers make a branch of std::min here, and it is mispredicted.
      const std::uint64_t change = (keys[i] ^ keys[i + 1]) & -std::uint64_t{keys[i + 1] < keys[i]};
      keys[i] ^= change;
      keys[i + 1] ^= change;
    }
  }
}
void sort_keys(std::uint64_t* keys, std::size_t size) { std::sort(keys, keys + size); }

}  // namespace

Walls::Walls(Run& run, const Rings& rings) : rings_(rings) {
  // For the edge that leaves each corner: its bond, and the crossing onto it from a ring that has
  // the bond's tail in image 0. That is flipped if the ring runs from tail to head.
  const std::size_t n_corners = rings.corners.values.size();
  Array<Index> bonds(n_corners);
  Array<Crossing> arrivals(n_corners);
  run.loop(rings.size(), [&, bonds = bonds.data(), arrivals = arrivals.data()](std::size_t ring) {
    const Span<Corner> corners = rings.corners[ring];
    const std::size_t first = rings.corners.offsets[ring];
    for (std::size_t from = corners.size() - 1, to = 0; to < corners.size(); from = to++) {
      const Edge edge = edge_between(*rings.bonds, corners[from], corners[to]);
      const Shift tail = corners[to + edge.forward * (from - to)].shift;
      bonds[first + from] = edge.bond;
      arrivals[first + from] = {Side::of(Index(ring), edge.forward, Shift(-tail)).word |
                                std::uint64_t{from} << Crossing::edge_place};
    }
  });
  left_ = peel_rings(run, rings, bonds);
  // A ring on a bond has a key that sorts by its angle, and holds its corner.
  const Array<Angle> angles = find_angles(run, rings);
  Ragged<std::uint64_t> by_bond = group_by_row<std::uint64_t>(
      run, 2 * rings.bonds->size(), n_corners,
      [bonds = bonds.data(), arrivals = arrivals.data(), angles = angles.data(),
       left = left_.data()](Index corner, auto visit) {
        const Side side{arrivals[corner].word};
        const Angle angle = angles[corner] * (2 * side.flipped() - 1);
        if (left[side.ring()]) visit(bonds[corner], std::uint64_t{angle} << 32 | corner);
      });
  bonds = {};
  link(run, by_bond, arrivals);
}

void Walls::link(Run& run, Ragged<std::uint64_t>& by_bond, Span<Crossing> arrivals) {
  crossings_.resize(2 * arrivals.size());
  firsts_.resize(by_bond.size());
  auto link_round = [arrivals, crossings = crossings_.data(), firsts = firsts_.data(),
                     offsets = by_bond.offsets.data(),
                     all_keys = by_bond.values.data()](Index bond, auto size) {
    std::uint64_t* const keys = all_keys + offsets[bond];
    // Two rings follow each other whichever comes first.
    if (size > 2) sort_keys(keys, size);
    firsts[bond] = Side{arrivals[Index(keys[0])].word}.ring();
    // A face that runs with the bond has its outside towards greater angles.
    Index before = Index(keys[size - 1]);
    for (std::size_t i = 0; i < size; ++i) {
      const auto after = Index(keys[i]);
      const std::uint64_t low = arrivals[before].word, high = arrivals[after].word;
      crossings[after + (~high & 1) * arrivals.size()] = {low - (high & Side::shift_bits)};
      crossings[before + (low & 1) * arrivals.size()] = {(high ^ 1) - (low & Side::shift_bits)};
      before = after;
    }
  };
  // Bonds go by their numbers of rings, which would otherwise be mispredicted.
  run.for_each(Run::n_runs(by_bond.size()), [&, link_round](std::size_t part, int) {
    const std::size_t begin = part * Run::run_length;
    const std::size_t end = std::min(by_bond.size(), begin + Run::run_length);
    Index lists[6][Run::run_length], counts[6] = {};
    for (std::size_t bond = begin; bond < end; ++bond) {
      const std::size_t list = std::min<std::size_t>(by_bond[bond].size(), 5);
      lists[list][counts[list]++] = Index(bond);
    }
    std::fill(firsts_.begin() + begin, firsts_.begin() + end, no_index);
    auto link_all = [&](auto size) {
      for (const Index bond : Span(lists[size], counts[size])) link_round(bond, size);
    };
    link_all(std::integral_constant<std::size_t, 2>());
    link_all(std::integral_constant<std::size_t, 3>());
    link_all(std::integral_constant<std::size_t, 4>());
    for (const Index bond : Span(lists[5], counts[5])) link_round(bond, by_bond[bond].size());
  });
}

Index Walls::ring_on(Index water, Port port) const {
  const Bonds& bonds = *rings_.bonds;
  const Dart dart = bonds.darts[water][port];
  return firsts_[std::min(bonds.dart(water, port), bonds.dart(dart.water, dart.back))];
}

}  // namespace cagecore
