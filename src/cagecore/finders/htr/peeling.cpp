// A cup is judged only by the bonds that its laterals leave the bottom by: two laterals that meet
// at a corner must leave it by the same one. So each bond has an 8 x 8 matrix of bits, which says
// by which pairs of bonds at its two ends some ring leaves it. A water's bonds beyond the eighth
// share bits with the first ones, which can only keep a ring.
#include "cagecore/finders/htr/peeling.hpp"

#include "cagecore/cages/cages.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// Rounds stop once they drop under this share of the rings.
constexpr double least_gain = 0.1;

// For one dart. Byte p is the ports at its head of the rings that have port p at its tail.
struct Exits {
  std::uint64_t plain, any;  // of the chordless rings, and of all
};

// For each set of eight ports, all ones in their bytes.
constexpr auto bytes_of = [] {
  std::array<std::uint64_t, 256> masks{};
  for (unsigned set = 0; set < 256; ++set) {
    for (int port = 0; port < 8; ++port)
      masks[set] |= std::uint64_t{set >> port & 1} * 255 << 8 * port;
  }
  return masks;
}();

unsigned join_bytes(std::uint64_t bytes) {
  bytes |= bytes >> 32;
  bytes |= bytes >> 16;
  return (bytes | bytes >> 8) & 255;
}

class Peeler {
 public:
  Peeler(const Rings& rings, int chords)
      : rings_(rings), bonds_(*rings.bonds), chords_(chords), exits_(2 * bonds_.size()) {}

  void list_exits(Run& run, Span<Index> left) {
    run.loop(exits_.size(), [&](std::size_t dart) { exits_[dart] = {0, 0}; });
    auto edges = [&](Index place, auto visit) {
      const Span<Corner> corners = rings_.corners[left[place]];
      const std::uint64_t is_plain = !rings_.has_chord[left[place]];
      for_each_padded(corners.size(), [&](std::size_t i) {
        const Corner from = corners[i], to = corners[next_corner(i, corners.size())];
        const int tail = from.previous % 8, head = to.next % 8;
        const std::uint64_t out = std::uint64_t{1} << (8 * tail + head);
        const std::uint64_t back = std::uint64_t{1} << (8 * head + tail);
        visit(bonds_.dart(from.water, from.next), Exits{out * is_plain, out});
        visit(bonds_.dart(to.water, to.previous), Exits{back * is_plain, back});
      });
    };
    RowDealer(run, exits_.size(), left.size(), edges)
        .deal([all = exits_.data()](Index dart, Exits more) {
          all[dart].plain |= more.plain;
          all[dart].any |= more.any;
        });
  }

  // Goes round the ring with the ports at which a belt of laterals can have arrived.
  bool may_have_cup(Index ring) const {
    const Span<Corner> corners = rings_.corners[ring];
    const int spare = chords_ - rings_.has_chord[ring];
    if (spare < 0) return false;
    // For belts with up to 0, 1, 2 and 3 chords. A larger budget is taken for no limit.
    std::array<unsigned, 4> ports{255, 255, 255, 255};
    const bool is_limited = spare < int(ports.size());
    for (const Corner& corner : corners) {
      const Exits exits = exits_[bonds_.dart(corner.water, corner.next)];
      const std::uint64_t outward = bytes_of[outward_ports(corner)];
      std::uint64_t with_chord = is_limited ? 0 : exits.any & bytes_of[ports[0]];
      for (unsigned& reached : ports) {
        const std::uint64_t from = bytes_of[reached];
        reached = join_bytes(((exits.plain & from) | with_chord) & outward);
        with_chord = exits.any & from;
      }
    }
    return (ports[is_limited ? spare : 0] & outward_ports(corners[0])) != 0;
  }

 private:
  unsigned outward_ports(const Corner& corner) const {
    return bonds_.dart(corner.water + 1, 0) - bonds_.dart(corner.water, 0) > 8
               ? 255
               : ~corner.ports() & 255;
  }

  const Rings& rings_;
  const Bonds& bonds_;
  int chords_;
  Array<Exits> exits_;
};

}  // namespace

bool is_worth_peeling(const Rings& rings) {
  return 10 * std::size_t(std::count(rings.has_chord.begin(), rings.has_chord.end(), 1)) >
         rings.size();
}

Rings rings_with_cups(Run& run, const Rings& rings, int chords) {
  Array<Index> left(rings.size());
  std::iota(left.begin(), left.end(), Index{0});
  Peeler peeler(rings, chords);
  for (std::size_t before = no_index; left.size() < (1 - least_gain) * before;) {
    before = left.size();
    peeler.list_exits(run, left);
    Array<Index> kept;
    collect_runs(run, even_blocks(before), kept, [&] {
      return [&](Index begin, Index end, Array<Index>& out) {
        std::size_t size = out.size();
        out.resize(size + end - begin);
        for (Index i = begin; i < end; ++i) {
          out[size] = left[i];
          size += peeler.may_have_cup(left[i]);
        }
        out.resize(size);
      };
    });
    left = std::move(kept);
  }
  Rings peeled{rings.bonds, rings.max_size, {}, {}};
  collect_each(run, even_blocks(left.size()), peeled, [&](Index i, Rings& out) {
    out.corners.add_row(rings.corners[left[i]]);
    out.has_chord.push_back(rings.has_chord[left[i]]);
  });
  return peeled;
}

}  // namespace cagecore
