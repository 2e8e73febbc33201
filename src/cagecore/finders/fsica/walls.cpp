#include "cagecore/finders/fsica/walls.hpp"

namespace cagecore {
namespace {

// A ring on a bond has a key that sorts by its angle, and holds its place among the bond's rings.
constexpr int place_bits = 22;

// Rises with the angle of (x, y), all the way round.
std::uint64_t angle_key(double x, double y) {
  const double slope = y / (std::abs(x) + std::abs(y) + 1e-300);
  const double turn = 2 + std::copysign(1.0, x + 0.0) * (slope - 1);
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(turn * 0x1p39)) << place_bits;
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

Walls::Walls(Run& run, const Rings& rings)
    : rings_(rings),
      bond_rings_(find_bond_rings(run, rings)),
      left_(peel_rings(run, rings, bond_rings_)),
      centres_(ring_centres(run, rings)),
      crossings_(2 * rings.corners.values.size()),
      outlines_(2 * rings.size()),
      firsts_(bond_rings_.size()) {
  const Blocks runs = even_blocks(rings.sites().size(), 128);
  run.for_each(runs.size() - 1, [&](std::size_t i, int) { link_rings_of(runs[i], runs[i + 1]); });
  run.loop(rings.size(), [&](std::size_t ring) { outline(static_cast<Index>(ring)); });
}

// Writes the keys of a bond's rings, right-handed about its direction, and returns how many.
inline std::size_t Walls::list_angles(Index water, Port port, std::uint64_t* keys) const {
  const Span<Passage> passages = bond_rings_[rings_.bonds->dart(water, port)];
  if (passages.size() < 2) return 0;
  if (passages.size() >> place_bits) throw Error("millions of rings share one bond; lower --rings");
  // The lengths of the two axes do not change the order.
  const Sites& sites = rings_.sites();
  const Dart dart = rings_.bonds->darts[water][port];
  const Vec3 axis = sites.position(dart.water, dart.shift) - sites.positions[water];
  // 1 if the axis has less of x than of y, and else 0, without a branch.
  const double along_x = 0.5 - std::copysign(0.5, std::abs(axis.x) - std::abs(axis.y));
  const Vec3 x = cross(axis, {along_x, 1 - along_x, 0}), y = cross(axis, x);
  std::size_t count = 0;
  for (std::size_t i = 0; i < passages.size(); ++i) {
    const Vec3 spoke = centres_[passages[i].ring] - sites.position(water, passages[i].shift);
    keys[count] = angle_key(dot(spoke, x), dot(spoke, y)) | i;
    count += left_[passages[i].ring];
  }
  return count;
}

template <class Size>
void Walls::link(Index bond, Size size, std::uint64_t* keys) {
  // Two rings follow each other whichever comes first.
  if (size > 2) sort_keys(keys, size);
  auto passage = [passages = bond_rings_[bond], keys](std::size_t i) {
    return passages[keys[i] % (1 << place_bits)];
  };
  // A face that runs with the bond has its outside towards greater angles.
  auto cross_to = [crossings = crossings_.data(), offsets = rings_.corners.offsets.data(),
                   half = crossings_.size() / 2](Passage from, Passage to, bool with_bond) {
    crossings[(from.forward != with_bond) * half + offsets[from.ring] + from.edge] = {
        to.ring, static_cast<Shift>(from.shift - to.shift), to.edge, to.forward == with_bond};
  };
  firsts_[bond] = passage(0).ring;
  Passage before = passage(size - 1);
  for (std::size_t i = 0; i < size; ++i) {
    const Passage after = passage(i);
    cross_to(after, before, true);
    cross_to(std::exchange(before, after), after, false);
  }
}

// On the bonds whose tails are these waters. The angles all come first, so none is waited for.
void Walls::link_rings_of(Index begin, Index end) {
  const Ragged<Dart>& darts = rings_.bonds->darts;
  const Index first = darts.offsets[begin], last = darts.offsets[end];
  std::fill(firsts_.begin() + first, firsts_.begin() + last, no_index);
  Array<std::uint64_t> keys(bond_rings_.offsets[last] - bond_rings_.offsets[first]);
  Array<Index> bonds(last - first + 1), sizes(last - first + 1);
  std::size_t n_keys = 0, n_bonds = 0;
  for (Index water = begin; water < end; ++water) {
    for (auto port = static_cast<Port>(darts[water].size());
         port-- > 0 && darts[water][port].water >= water;) {
      bonds[n_bonds] = darts.offsets[water] + port;
      n_keys += sizes[n_bonds] = static_cast<Index>(list_angles(water, port, keys.data() + n_keys));
      n_bonds += sizes[n_bonds] > 0;
    }
  }
  std::uint64_t* next = keys.data();
  for (std::size_t i = 0; i < n_bonds; next += sizes[i++]) {
    if (sizes[i] == 3) {
      link(bonds[i], std::integral_constant<std::size_t, 3>(), next);
    } else if (sizes[i] == 4) {
      link(bonds[i], std::integral_constant<std::size_t, 4>(), next);
    } else {
      link(bonds[i], std::size_t{sizes[i]}, next);
    }
  }
}

void Walls::outline(Index ring) {
  if (!has(ring)) return;
  const Span<Crossing> sides[2] = {crossings(ring, false), crossings(ring, true)};
  const std::size_t size = sides[0].size();
  Outline outlines[2] = {{no_index, size > 3}, {no_index, size > 3}};
  for (std::size_t before = size - 1, edge = 0; edge < size; before = edge++) {
    for (const int k : {0, 1}) {
      outlines[k].lowest = std::min(outlines[k].lowest, sides[k][edge].ring);
      outlines[k].plain &= sides[k][edge].ring != sides[k][before].ring;
    }
  }
  std::copy(outlines, outlines + 2, &outlines_[2 * ring]);
}

Index Walls::first_round(Index water, Port port) const {
  const Bonds& bonds = *rings_.bonds;
  const Dart dart = bonds.darts[water][port];
  return firsts_[std::min(bonds.dart(water, port), bonds.dart(dart.water, dart.back))];
}

}  // namespace cagecore
