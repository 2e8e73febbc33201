// A ring is two paths from its lowest water that end at the same place, and whose lengths differ by
// at most one bond. Listing paths to half a ring's length is far cheaper than walking all round.
#include "cagecore/network/rings.hpp"

namespace cagecore {
namespace {

// Limits on the work for one water, and on the rings of a frame (a fixed allowance, plus so many a
// water). Supercooled water has about 1 ring a water up to size 6, and 4 up to size 8.
constexpr std::size_t max_paths = 200'000;
constexpr std::size_t max_path_pairs = 2'000'000;
constexpr std::size_t free_rings = 2'000'000;
constexpr std::size_t max_rings_a_water = 40;

[[noreturn]] void refuse_rings(int max_size) {
  throw Error("the number of rings of up to " + std::to_string(max_size) +
              " waters explodes in this network (the limit is " +
              std::to_string(max_rings_a_water) +
              " a water); ask for smaller rings (--rings) or fewer bonds (--cutoff, --angle)");
}

class RingSearch {
 public:
  RingSearch(const Bonds& bonds, int min_size, int max_size, bool chords,
             std::atomic<std::size_t>& total)
      : darts_(bonds.darts),
        min_size_(min_size),
        max_size_(max_size),
        max_chords_(chords),
        total_(total) {}

  void operator()(Index root, Rings& rings) {
    const std::size_t before = rings.size();
    paths_[0] = {root, 0, 0, 0, 0, 0, 0};
    n_paths_ = 1;
    pairs_ = 0;
    Index shorter = 0, begin = 0;  // where the last two lengths of path start
    for (int length = 1; 2 * length - 1 <= max_size_ && begin < n_paths_; ++length) {
      const Index end = n_paths_;
      for (Index path = begin; path < end; ++path) extend(path, root, length);
      if (n_paths_ < 3) return;  // a ring leaves its lowest water by two bonds
      shorter = std::exchange(begin, end);
      match(shorter, begin, length, rings);
    }
    for (Index path = 1; path < n_paths_; ++path) latest_[slot(paths_[path].water)] = 0;

    // Counted in batches, to keep threads off the shared total.
    uncounted_ += rings.size() - before;
    if (uncounted_ > 4096 &&
        (total_ += std::exchange(uncounted_, 0)) > free_rings + max_rings_a_water * darts_.size()) {
      refuse_rings(max_size_);
    }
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

  static constexpr Index table_size = 4096;
  static Index slot(Index water) { return (water * 2654435761u) >> 20; }

  // Adds every path one bond longer that does not turn back and stays above the root.
  void extend(Index parent, Index root, int length) {
    if (n_paths_ + max_bonds > paths_.size()) {
      if (n_paths_ > max_paths) refuse_rings(max_size_);
      paths_.resize(2 * paths_.size());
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
        if (++pairs_ > max_path_pairs) refuse_rings(max_size_);
        const Path& other = paths_[j];
        const int size = 2 * length - (j < begin);
        // An odd ring splits into a long and a short path in two ways; the first bonds pick one.
        if ((other.water == path.water) & (other.shift == path.shift) & (other.back != path.back) &
            (other.first < path.first) & (size >= min_size_) & (size <= max_size_)) {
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
    const int chords = surely_plain(corners) ? 0 : count_chords(corners);
    if (chords > max_chords_) return;
    for (const Corner& corner : corners) rings.corners.values.push_back(corner);
    rings.corners.end_row();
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

  // A walk that meets itself counts as having too many.
  int count_chords(Span<Corner> ring) const {
    int bonds = 0;
    for (std::size_t i = 1; i < ring.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const Key other = ring[j].node().key();
        if (other == ring[i].node().key()) return max_ring_size;
        for (const Dart& dart : darts_[ring[i].water]) {
          bonds += make_key(dart.water, static_cast<Shift>(dart.shift + ring[i].shift)) == other;
        }
      }
    }
    return bonds - static_cast<int>(ring.size());
  }

  const Ragged<Dart>& darts_;
  int min_size_, max_size_, max_chords_;
  std::atomic<std::size_t>& total_;
  std::size_t uncounted_ = 0, pairs_ = 0;
  std::vector<Path> paths_ = std::vector<Path>(256);  // by length; the first is the root alone
  Index n_paths_ = 0;
  std::array<Index, table_size> latest_{};  // the last path to end in each slot, or 0
  std::array<std::uint8_t, table_size> marks_{};
};

}  // namespace

Rings find_rings(Run& run, std::shared_ptr<const Bonds> bonds, int min_size, int max_size,
                 bool chords) {
  if (min_size < min_ring_size || max_size > max_ring_size || min_size > max_size) {
    throw Error("ring sizes must lie between 3 and 12");
  }
  Rings rings{bonds, max_size, {}, {}};
  const std::size_t expected = 3 * bonds->darts.size() / 2;
  rings.corners.reserve(expected, 6 * expected);
  rings.has_chord.reserve(expected);
  std::atomic<std::size_t> total{0};
  collect(run, bonds->blocks, rings,
          [&] { return RingSearch(*bonds, min_size, max_size, chords, total); });
  return rings;
}

Blocks Rings::blocks() const {
  Blocks bounds;
  for (const Index water : bonds->blocks) {
    const auto first =
        std::partition_point(corners.offsets.begin(), corners.offsets.end() - 1,
                             [&](Index start) { return corners.values[start].water < water; });
    bounds.push_back(static_cast<Index>(first - corners.offsets.begin()));
  }
  return bounds;
}

std::vector<std::size_t> Rings::counts() const {
  std::vector<std::size_t> counts(max_ring_size + 1, 0);
  for (std::size_t ring = 0; ring < size(); ++ring)
    counts[corners[ring].size()] += !has_chord[ring];
  return counts;
}

Polygon::Polygon(const Rings& rings, std::size_t ring) : size(0) {
  for (const Corner& corner : rings.corners[ring]) {
    points[size++] = rings.sites().position(corner.node());
  }
}

Vec3 Polygon::centre() const {
  Vec3 sum{0, 0, 0};
  for (int i = 0; i < size; ++i) sum += points[i];
  return sum / size;
}

Vec3 Polygon::normal() const {
  Vec3 area{0, 0, 0};
  for (int i = 2; i < size; ++i) area += cross(points[i - 1] - points[0], points[i] - points[0]);
  return unit(area);
}

double Polygon::deviation() const {
  const Vec3 middle = centre(), up = normal();
  double most = 0;
  for (int i = 0; i < size; ++i) most = std::max(most, std::abs(dot(points[i] - middle, up)));
  return most;
}

Array<Vec3> ring_centres(Run& run, const Rings& rings) {
  rings.sites().need_positions();
  Array<Vec3> centres(rings.size());
  run.loop(rings.size(), [&](std::size_t ring) { centres[ring] = Polygon(rings, ring).centre(); });
  return centres;
}

}  // namespace cagecore
