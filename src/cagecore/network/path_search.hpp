// Rings of any size in any box.
//
// A ring is two paths from its lowest water that end at the same place, and whose lengths differ by
// at most one bond. Listing paths to half a ring's length is far cheaper than walking all round.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// The rings that are asked for.
struct RingChoice {
  int min_size, max_size, max_chords;
};

// Supercooled water has about 1 ring a water up to size 6, and 4 up to size 8.
constexpr std::size_t max_rings_per_water = 40;

[[noreturn]] inline void refuse_rings(int max_size) {
  throw Error("the number of rings of up to " + std::to_string(max_size) +
              " waters explodes in this network (the limit is " +
              std::to_string(max_rings_per_water) +
              " a water); ask for smaller rings (--rings) or fewer bonds (--cutoff, --angle)");
}

// A walk that meets itself counts as having too many.
inline int count_chords(const Ragged<Dart>& darts, Span<Corner> ring) {
  int bonds = 0;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Key other = ring[j].node().key();
      if (other == ring[i].node().key()) return max_ring_size;
      for (const Dart& dart : darts[ring[i].water]) {
        bonds += make_key(dart.water, static_cast<Shift>(dart.shift + ring[i].shift)) == other;
      }
    }
  }
  return bonds - static_cast<int>(ring.size());
}

// Appends the rings whose lowest water is the root.
class PathSearch {
 public:
  PathSearch(const Bonds& bonds, RingChoice choice) : darts_(bonds.darts), choice_(choice) {}

  void operator()(Index root, Rings& rings) {
    paths_[0] = {root, 0, 0, 0, 0, 0, 0};
    n_paths_ = 1;
    pairs_ = 0;
    Index shorter = 0, begin = 0;  // where the last two lengths of path start
    for (int length = 1; 2 * length - 1 <= choice_.max_size && begin < n_paths_; ++length) {
      const Index end = n_paths_;
      for (Index path = begin; path < end; ++path) extend(path, root, length);
      if (n_paths_ < 3) return;  // a ring leaves its lowest water by two bonds
      shorter = std::exchange(begin, end);
      match(shorter, begin, length, rings);
    }
    for (Index path = 1; path < n_paths_; ++path) latest_[slot(paths_[path].water)] = 0;
  }

 private:
  struct Path {
    Index water;  // its end
    Shift shift;
    Port out, back;  // its last bond, at the water before and at the end
    Index parent;    // the path less that bond
    Index earlier;   // the previous path in the same slot of latest_, or 0
    Port first;      // its bond at the root
  };

  // Limits on the work for one water.
  static constexpr std::size_t max_paths = 200'000;
  static constexpr std::size_t max_path_pairs = 2'000'000;
  static constexpr Index table_size = 4096;
  static Index slot(Index water) { return (water * 2654435761u) >> 20; }

  // Adds every path one bond longer that does not turn back and stays above the root.
  void extend(Index parent, Index root, int length) {
    if (n_paths_ + max_bonds > paths_.size()) {
      if (n_paths_ > max_paths) refuse_rings(choice_.max_size);
      paths_.resize(2 * paths_.size(), {});
    }
    const Path from = paths_[parent];
    const Span<Dart> row = darts_[from.water];
    const std::size_t back = parent == 0 ? max_bonds : from.back;
    Path* next = &paths_[n_paths_];
    for (Port port = 0; port < row.size(); ++port) {
      const Dart dart = row[port];
      const Shift shift = static_cast<Shift>(from.shift + dart.shift);
      *next = {dart.water, shift, port, dart.back, parent, 0, parent == 0 ? port : from.first};
      bool keep = (make_key(dart.water, shift) > make_key(root, 0)) & (port != back);
      if (length > 3) keep = keep && !crosses_itself(*next);
      next += keep;
    }
    n_paths_ = static_cast<Index>(next - paths_.data());
  }

  bool crosses_itself(const Path& path) const {
    for (Index i = path.parent; i != 0; i = paths_[i].parent) {
      if (paths_[i].water == path.water && paths_[i].shift == path.shift) return true;
    }
    return false;
  }

  // Pairs each path of this length with the earlier ones, from `shorter` on, that end where it
  // does.
  void match(Index shorter, Index begin, int length, Rings& rings) {
    for (Index i = begin; i < n_paths_; ++i) {
      Path& path = paths_[i];
      path.earlier = std::exchange(latest_[slot(path.water)], i);
      for (Index j = path.earlier; j >= shorter && j != 0; j = paths_[j].earlier) {
        if (++pairs_ > max_path_pairs) refuse_rings(choice_.max_size);
        const Path& other = paths_[j];
        const int size = 2 * length - (j < begin);
        // An odd ring splits into a long and a short path in two ways; the first bonds pick one.
        if ((other.water == path.water) & (other.shift == path.shift) & (other.back != path.back) &
            (other.first < path.first) & (size >= choice_.min_size) & (size <= choice_.max_size)) {
          close(i, j, length, size, rings);
        }
      }
    }
  }

  // The ring goes out along one path and home along the other.
  void close(Index outward, Index homeward, int length, int size, Rings& rings) {
    Corner ring[max_ring_size];
    Port next = paths_[homeward].back;
    for (int i = length; i > 0; --i) {
      const Path& path = paths_[outward];
      ring[i] = {path.water, path.shift, path.back, next};
      next = path.out;
      outward = path.parent;
    }
    for (int i = length + 1; i < size; ++i) {
      const Port previous = paths_[homeward].out;
      homeward = paths_[homeward].parent;
      ring[i] = {paths_[homeward].water, paths_[homeward].shift, previous, paths_[homeward].back};
    }
    ring[0] = {paths_[0].water, 0, paths_[homeward].out, next};

    const Span<Corner> corners(ring, size);
    const int chords = surely_plain(corners) ? 0 : count_chords(darts_, corners);
    if (chords > choice_.max_chords) return;
    rings.corners.add_row(corners);
    rings.has_chord.push_back(static_cast<std::uint8_t>(chords));
  }

  // True if each water has just two neighbours in the ring: no chord, and no water twice. Shifts
  // are ignored and slots may collide, so a plain ring can fail this, but no other can pass.
  bool surely_plain(Span<Corner> ring) {
    for (const Corner& corner : ring) marks_[corner.water % table_size] = 1;
    std::size_t neighbours = 0;
    for (const Corner& corner : ring) {
      for (const Dart& dart : darts_[corner.water]) neighbours += marks_[dart.water % table_size];
    }
    for (const Corner& corner : ring) marks_[corner.water % table_size] = 0;
    return neighbours == 2 * ring.size();
  }

  const Ragged<Dart>& darts_;
  RingChoice choice_;
  std::size_t pairs_ = 0;
  Array<Path> paths_ = Array<Path>(256, {});  // by length; the first is the root alone
  Index n_paths_ = 0;
  std::array<Index, table_size> latest_{};  // the last path to end in each slot, or 0
  std::array<std::uint8_t, table_size> marks_{};
};

}  // namespace cagecore
