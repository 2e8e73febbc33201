// Rings of up to six waters, in a box too large for one to go round: the usual case, done faster.
//
// Such a ring is two arms of two bonds from its lowest water, the root. Their ends are the same
// water, are bonded, or have a neighbour in common, and one comparison of the ends' tags tells all
// three. Each step is done for many roots before the next, so that few loops are short.
#pragma once

#include "cagecore/base/bits.hpp"
#include "cagecore/network/path_search.hpp"
#include "cagecore/network/tags.hpp"

namespace cagecore {

class ShortRingSearch {
 public:
  static bool suits(const Bonds& bonds, RingChoice choice) {
    return choice.max_size <= 6 && bonds.bonds_to_wrap > 6;
  }

  ShortRingSearch(const Bonds& bonds, const Array<Tags>& tags, RingChoice choice)
      : bonds_(bonds),
        offsets_(bonds.darts.offsets.data()),
        darts_(bonds.darts.values.data()),
        tags_(tags.data()),
        choice_(choice) {}

  // Appends the rings whose roots are these waters.
  void operator()(Index begin, Index end, Rings& rings) {
    with_best_simd([&] { list_spokes(begin, end), list_arms(); });
    Span<Meeting> meetings;
    with_known_simd([&](auto avx2) { meetings = list_meetings(avx2); });
    for (std::size_t i = 0; i < meetings.size(); i += 64) {
      list_closures({&meetings[i], std::min<std::size_t>(64, meetings.size() - i)});
      with_known_simd([&](auto avx2) { close_all(avx2, rings); });
    }
  }

 private:
  // A bond from a root to a higher water.
  struct Spoke {
    Index root, dart;
    // The arms of the root's earlier spokes, by which a ring may come home.
    Index first_home, end_home;
  };

  struct Arm {
    Index end;
    std::uint16_t spoke, second;  // the latter is a port
  };

  // An arm that leads out, and how the tags of its end match those of four that may lead home.
  struct Meeting {
    Index out, first_home;
    std::uint32_t matches;
  };

  // Two arms, and a bond of the second's end that may close a ring of them.
  struct Closure {
    Index out, home, port;
  };

  Span<Dart> row(Index water) const {
    return {darts_ + offsets_[water], offsets_[water + 1] - offsets_[water]};
  }

  void list_spokes(Index begin, Index end) {
    spokes_.resize(offsets_[end] - offsets_[begin] + 4);
    const Index* const offsets = offsets_;
    Spoke* next = spokes_.data();
    const std::size_t last = bonds_.darts.size() - 1;
    for (Index root = begin; root < end; ++root) {
      // Arms reach into memory in no order, so it is brought to the cache well before they do.
      const std::size_t later = std::min(root + std::size_t{8000}, last);
      prefetch(darts_ + offsets[later]);
      prefetch(tags_ + later);
      const Index first = offsets[root], size = offsets[root + 1] - first;
      Index count = 0;
      for_each_port(size, [&, darts = darts_ + first](std::size_t port, bool exists) {
        count += exists & (darts[port].water > root);
      });
      for_each_port(count, [&](std::size_t i, bool) {
        next[i].root = root;
        next[i].dart = first + size - 1 - Index(i);
      });
      next += count - (count == 1);  // a ring needs two
    }
    spokes_.resize(next - spokes_.data());
  }

  // The bonds to waters above the root come after the bond back to it.
  void list_arms() {
    arms_.resize(max_bonds * spokes_.size() + 4);
    outs_.resize(arms_.size());
    Arm* const arms = arms_.data();
    const Index* const offsets = offsets_;
    const Dart* const darts = darts_;
    Index *outs = outs_.data(), count = 0, first_home = 0, root = no_index;
    std::uint16_t number = 0;
    std::size_t n_pairs = 0;
    for (Spoke& spoke : spokes_) {
      first_home = std::max(first_home, count & -Index{spoke.root != root});
      root = spoke.root;
      spoke.first_home = first_home;
      spoke.end_home = count;
      const Dart dart = darts[spoke.dart];
      const Index first = offsets[dart.water] + dart.back + 1,
                  size = offsets[dart.water + 1] - first;
      auto add = [&](std::size_t i) {
        arms[count + i] = {darts[first + i].water, number, std::uint16_t(dart.back + 1 + i)};
        outs[i] = count + Index(i);
      };
      add(0), add(1), add(2);
      for (unsigned more = (1u << size) >> 4; more != 0; more >>= 1) add(size - bit_length(more));
      outs += size & -Index{first_home < count};
      n_pairs += size * (count - first_home);
      count += size;
      ++number;
    }
    std::fill_n(arms + count, 4, Arm{});
    outs_.resize(outs - outs_.data());
    meetings_.resize(n_pairs + 1);
  }

  template <class Avx2>
  Span<Meeting> list_meetings(Avx2 avx2) {
    const Tags* const tags = tags_;
    const Spoke* const spokes = spokes_.data();
    const Arm* const arms = arms_.data();
    Meeting* next = meetings_.data();
    for (const Index out : outs_) {
      const Tags& own = tags[arms[out].end];
      const Index end = spokes[arms[out].spoke].end_home;
      Index home = spokes[arms[out].spoke].first_home;
      do {
        auto at = [&, four = arms + home](int i) { return &tags[four[i].end]; };
        const std::uint32_t matches =
            (own[0] == 0 ? crowded_bits : match_tags<5>(own, {at(0), at(1), at(2), at(3)}, avx2)) &
            first_bytes(end - home);
        *next = {out, home, matches};
        next += matches != 0;
      } while ((home += 4) < end);
    }
    return {meetings_.data(), std::size_t(next - meetings_.data())};
  }

  void list_closures(Span<Meeting> meetings) {
    closures_.resize(4 * max_bonds * meetings.size());
    Closure* next = closures_.data();
    for (auto [out, first_home, matches] : meetings) {
      for (; matches != 0; matches &= matches - 1) {
        const Index home = first_home + lowest_bit(matches) / 8, lane = lowest_bit(matches) % 8;
        if (lane > 0) *next++ = {out, home, lane - 1};
        for (Index port = 0; lane == 0 && port < row(arms_[home].end).size(); ++port) {
          *next++ = {out, home, port};
        }
      }
    }
    closures_.resize(next - closures_.data());
  }

  // A hexagon is the root, a, b, c, y and z. In a pentagon c is b; in a square y is b and c is a;
  // in a triangle y is a, and c and z are b. Nothing branches on which it is.
  template <class Avx2>
  void close_all(Avx2 avx2, Rings& rings) const {
    std::size_t n_rings = rings.size(), n_corners = rings.corners.values.size();
    auto resize = [&](std::size_t room) {
      rings.corners.values.resize(to_index(n_corners + 6 * room));
      rings.corners.offsets.resize(n_rings + room + 1);
      rings.has_chord.resize(n_rings + room);
    };
    resize(closures_.size());
    Corner* const corners = rings.corners.values.data();
    Index* const ends = rings.corners.offsets.data() + 1;
    std::uint8_t* const has_chord = rings.has_chord.data();
    for (const Closure closure : closures_) {
      const Arm out = arms_[closure.out], home = arms_[closure.home];
      const Spoke &first = spokes_[out.spoke], &last = spokes_[home.spoke];
      const Dart &a = darts_[first.dart], &b = row(a.water)[out.second];
      const Dart &z = darts_[last.dart], &y = row(z.water)[home.second];
      const Dart& c = row(home.end)[closure.port];
      const Span<Dart> from_b = row(out.end);
      const Port to_c = port_to(from_b, c.water);
      const int c_is_b = c.water == b.water, y_is_b = y.water == b.water,
                z_is_b = z.water == b.water;
      const int size = 6 - c_is_b - 2 * (y_is_b + z_is_b);
      const int is_ring = (c_is_b | (to_c < from_b.size())) & (c.water > first.root) &
                          (y_is_b == (c.water == a.water)) & (z_is_b == (y.water == a.water)) &
                          (z_is_b == (c.water == z.water)) & (size >= choice_.min_size) &
                          (size <= choice_.max_size);
      if (!is_ring) continue;

      Corner* const ring = corners + n_corners;
      const auto y_shift = Shift(z.shift + y.shift);
      ring[3] = {c.water, Shift(y_shift + c.shift), from_b[to_c].back, c.back};
      ring[2] = {b.water, Shift(a.shift + b.shift), b.back, c_is_b ? c.back : to_c};
      ring[size - 2] = {y.water, y_shift, Port(closure.port), y.back};
      ring[size - 1] = {z.water, z.shift, Port(home.second), z.back};
      ring[1] = {a.water, a.shift, a.back, Port(out.second)};
      const Index of_root = offsets_[first.root];
      ring[0] = {first.root, 0, Port(last.dart - of_root), Port(first.dart - of_root)};
      const Tags members{tag_of(first.root), tag_of(a.water), tag_of(b.water),
                         tag_of(c.water),    tag_of(y.water), tag_of(z.water)};
      const int n_chords = count_own_chords({ring, std::size_t(size)}, members, avx2);
      const bool is_kept = n_chords <= choice_.max_chords;
      has_chord[n_rings] = std::uint8_t(n_chords);
      ends[n_rings] = Index(n_corners += size * is_kept);
      n_rings += is_kept;
    }
    resize(0);
  }

  // As count_chords, but only the bonds whose tags match are looked at. Every chord has an end at
  // one of the first four corners.
  template <class Avx2>
  int count_own_chords(Span<Corner> ring, const Tags& members, Avx2 avx2) const {
    auto at = [&](int i) { return &tags_[ring[i].water]; };
    std::uint32_t matches =
        match_tags<6>(members, {at(0), at(1), at(2), at(3)}, avx2) & first_bytes(ring.size());
    if (matches & crowded_bits) return count_chords(bonds_.darts, ring);
    for (int i = 0; i < 4; ++i) matches &= ~(ring[i].ports() << 1 << 8 * i);
    int count = 0;
    for (; matches != 0; matches &= matches - 1) {
      const std::size_t corner = lowest_bit(matches) / 8;
      const Index other = row(ring[corner].water)[lowest_bit(matches) % 8 - 1].water;
      bool is_later = false;
      for_each_padded(ring.size(),
                      [&](std::size_t i) { is_later |= (ring[i].water == other) & (i > corner); });
      count += is_later;
    }
    return count;
  }

  static std::uint32_t first_bytes(std::size_t count) {
    static constexpr std::uint32_t masks[] = {0, 0xff, 0xffff, 0xffffff, 0xffffffff};
    return masks[std::min<std::size_t>(count, 4)];
  }

  // The row's size if it has no such bond.
  static Port port_to(Span<Dart> row, Index water) {
    std::uint32_t ports = 1 << row.size();
    for_each_port(row.size(), [&](Port port, bool) {
      ports |= std::uint32_t{row[port].water == water} << port;
    });
    return Port(lowest_bit(ports));
  }

  const Bonds& bonds_;
  const Index* offsets_;
  const Dart* darts_;
  const Tags* tags_;
  RingChoice choice_;
  Array<Spoke> spokes_;
  Array<Arm> arms_;
  Array<Index> outs_;  // the arms that may have a way home
  Array<Meeting> meetings_;
  Array<Closure> closures_;
};

}  // namespace cagecore
