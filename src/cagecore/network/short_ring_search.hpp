// Rings of up to six waters, in a box too large for one to go round: the usual case, done faster.
//
// Every such ring is two arms of two bonds from its lowest water, whose ends are the same water,
// are bonded, or have a neighbour in common. Each arm marks its end and that end's neighbours, and
// finds its partners among the marks already there.
#pragma once

#include "cagecore/base/bits.hpp"
#include "cagecore/network/path_search.hpp"

namespace cagecore {

class ShortRingSearch {
 public:
  static bool suits(const Bonds& bonds, RingChoice choice) {
    return choice.max_size <= 6 && bonds.bonds_to_wrap > 6;
  }

  ShortRingSearch(const Bonds& bonds, RingChoice choice) : darts_(bonds.darts), choice_(choice) {}

  // Appends the rings whose lowest water is the root. False, with none appended, if the root has
  // very many arms.
  bool operator()(Index root, Rings& rings) {
    const Span<Dart> row = darts_[root];
    if (row.size() < 2 || row[row.size() - 2].water < root) return true;
    if ((stamp_ += one_root) == 0) {
      marks_.fill(0);
      stamp_ = one_root;
    }
    if (!list_arms(root, row)) return false;
    may_have_triangle_ = mark_arms(root);
    if (may_have_triangle_ && choice_.min_size == 3) close_triangles(root, row, rings);
    for (const Meeting& meeting : Span<Meeting>(meetings_.data(), n_meetings_)) {
      for (Mark others = meeting.others; others != 0; others &= others - 1) {
        close(root, meeting, lowest_bit(others), rings);
      }
    }
    return true;
  }

 private:
  // From the low bits up: the arms that end at a water; those that end next to it; whether the root
  // is next to it; and a count of roots, by which the marks of earlier ones are told. Waters may
  // share a slot, so a mark only says what to check.
  using Mark = std::uint64_t;
  static constexpr int max_arms = 24;
  static constexpr Mark ends_here = (Mark{1} << max_arms) - 1;
  static constexpr Mark next_to_root = Mark{1} << 2 * max_arms;
  static constexpr Mark one_root = 2 * next_to_root;
  static constexpr Index table_size = 2048;

  struct Arm {
    const Dart* last;  // its second bond
    Port first, second;
    std::uint8_t n_earlier;  // arms listed before any with its first bond
  };

  // An arm, one bond further on or not, has come to the marks of others.
  struct Meeting {
    Mark others;
    int arm, port;
  };
  static constexpr int at_its_end = -1;

  Mark mark_at(Index water) const { return marks_[water % table_size]; }
  // Returns what was there.
  Mark add_mark(Index water, Mark mark, Mark stamp) {
    const Mark before = std::max(mark_at(water), stamp);
    marks_[water % table_size] = before | mark;
    return before;
  }

  bool list_arms(Index root, Span<Dart> row) {
    Arm* next = arms_.data();
    for (auto first = static_cast<Port>(row.size()); first-- > 0 && row[first].water > root;) {
      const auto n_earlier = static_cast<std::uint8_t>(next - arms_.data());
      const Span<Dart> onward = darts_[row[first].water];
      marks_[row[first].water % table_size] = stamp_ | next_to_root;
      for (Port second = 0; second < onward.size(); ++second) {
        *next = {&onward[second], first, second, n_earlier};
        next += onward[second].water > root;
      }
      if (next > arms_.data() + max_arms) return false;
    }
    n_arms_ = static_cast<int>(next - arms_.data());
    return true;
  }

  // Returns whether some arm may end next to the root.
  bool mark_arms(Index root) {
    const Mark stamp = stamp_;
    Mark at_ends = 0;
    Meeting* next = meetings_.data();
    for (int i = 0, n_arms = n_arms_; i < n_arms; ++i) {
      const Index end = arms_[i].last->water;
      const Mark at_end = add_mark(end, Mark{1} << i, stamp);
      const Mark earlier = (Mark{1} << arms_[i].n_earlier) - 1;
      at_ends |= at_end;
      if (at_end & earlier) *next++ = {at_end & earlier, i, at_its_end};
      const Mark partners = earlier | earlier << max_arms, mark = Mark{1} << (max_arms + i);
      const Span<Dart> onward = darts_[end];
      auto step = [&](int port) {
        const Index water = onward[port].water;
        const Mark others = add_mark(water, mark, stamp) & partners & -Mark{water > root};
        *next = {others, i, port};
        next += others != 0;
      };
      // Nearly every water has four bonds, and a step too many only leaves a false mark.
      static_assert(Bonds::spare_darts >= 4);
      step(0), step(1), step(2), step(3);
      for (int port = 4; port < static_cast<int>(onward.size()); ++port) step(port);
    }
    n_meetings_ = next - meetings_.data();
    return at_ends & next_to_root;
  }

  // The ring goes out along the arm of the meeting, and home along the one whose mark is `bit`.
  void close(Index root, const Meeting& meeting, int bit, Rings& rings) {
    const int partner = bit < max_arms ? bit : bit - max_arms;
    const Arm &out = arms_[meeting.arm], &home = arms_[partner];
    const Dart a = darts_[root][out.first], b = *out.last;
    const Dart z = darts_[root][home.first], y = *home.last;
    if (b.water == z.water || y.water == a.water) return;  // round a triangle
    const auto b_shift = static_cast<Shift>(a.shift + b.shift);
    Corner ring[6] = {{root, 0, home.first, out.first},
                      {a.water, a.shift, a.back, out.second},
                      {b.water, b_shift, b.back, y.back}};
    // A chord from a or z is the second bond of another arm.
    Mark chords =
        ((mark_at(b.water) ^ Mark{1} << meeting.arm) | (mark_at(y.water) ^ Mark{1} << partner)) &
        ends_here;
    int size = 3;
    if (meeting.port == at_its_end) {
      if (b.water != y.water) return;
      chords = 0;
    } else {
      const Span<Dart> from_b = darts_[b.water];
      if (meeting.port >= static_cast<int>(from_b.size()) || b.water == y.water) return;
      const Dart c = from_b[meeting.port];
      ring[2].next = static_cast<Port>(meeting.port);
      Port into_y = c.back;
      if (bit < max_arms) {
        if (c.water != y.water) return;
      } else {
        const Span<Dart> from_y = darts_[y.water];
        into_y = port_to(from_y, c.water);
        if (into_y >= from_y.size() || c.water == a.water || c.water == z.water) return;
        ring[size++] = {c.water, static_cast<Shift>(b_shift + c.shift), c.back,
                        from_y[into_y].back};
        chords |= (mark_at(c.water) & (ends_here | next_to_root)) |
                  (mark_at(y.water) & Mark{1} << (max_arms + meeting.arm));
      }
      ring[size++] = {y.water, static_cast<Shift>(z.shift + y.shift), into_y, y.back};
    }
    ring[size++] = {z.water, z.shift, home.second, z.back};
    if (size < choice_.min_size || size > choice_.max_size) return;

    const int n_chords = chords == 0 && !may_have_triangle_ ? 0 : count_own_chords(ring, size);
    if (n_chords <= choice_.max_chords) append(ring, size, n_chords, rings);
  }

  void close_triangles(Index root, Span<Dart> row, Rings& rings) const {
    for (const Arm& arm : Span<Arm>(arms_.data(), n_arms_)) {
      const Dart a = row[arm.first], b = *arm.last;
      const Port home = port_to(row, b.water);
      if (home >= arm.first) continue;
      const Corner ring[6] = {{root, 0, home, arm.first},
                              {a.water, a.shift, a.back, arm.second},
                              {b.water, row[home].shift, b.back, row[home].back}};
      append(ring, 3, 0, rings);
    }
  }

  static void append(const Corner (&ring)[6], int size, int n_chords, Rings& rings) {
    Array<Corner>& corners = rings.corners.values;
    for (int i = 0; i < size; ++i) corners.push_back(ring[i]);
    rings.corners.end_row();
    rings.has_chord.push_back(static_cast<std::uint8_t>(n_chords));
  }

  // As count_chords, from a table of the ring's waters, unless two of them need the same slot.
  int count_own_chords(const Corner* ring, int size) {
    auto slot = [&](Index water) -> Index& { return members_[water % members_.size()]; };
    for_each_padded(size, [&](std::size_t i) { slot(ring[i].water) = ~ring[i].water; });
    int n_ends = 0, n_present = 0;
    for (int i = 0; i < size; ++i) {
      const Span<Dart> row = darts_[ring[i].water];
      auto look_at = [&](std::size_t k) {
        n_ends += (slot(row[k].water) == ~row[k].water) & int{k < row.size()};
      };
      static_assert(Bonds::spare_darts >= 4);  // and each water of a ring has two of its own
      look_at(0), look_at(1), look_at(2), look_at(3), look_at(4), look_at(5);
      for (std::size_t k = 6; k < row.size(); ++k) look_at(k);
    }
    for (int i = 0; i < size; ++i)
      n_present += std::exchange(slot(ring[i].water), 0) == ~ring[i].water;
    return n_present == size ? n_ends / 2 - size : count_chords(darts_, Span<Corner>(ring, size));
  }

  // The row's size if it has no such bond.
  static Port port_to(Span<Dart> row, Index water) {
    std::size_t port = row.size();
    for (std::size_t i = 0; i < row.size(); ++i) port = row[i].water == water ? i : port;
    return static_cast<Port>(port);
  }

  const Ragged<Dart>& darts_;
  RingChoice choice_;
  Mark stamp_ = 0;
  int n_arms_ = 0;
  bool may_have_triangle_ = false;
  std::size_t n_meetings_ = 0;
  std::array<Arm, max_arms + max_bonds + 1> arms_{};
  std::array<Meeting, max_arms*(max_bonds + 1) + 1> meetings_{};
  std::array<Mark, table_size> marks_{};
  std::array<Index, 1024> members_{};  // the complement of each water of one ring
};

}  // namespace cagecore
