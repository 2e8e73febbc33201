#include "cagecore/finders/ico/cups.hpp"

#include "cagecore/base/bits.hpp"
#include "cagecore/network/bond_rings.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// No water's network has so many in the cups on one ring.
constexpr std::size_t max_laterals = 1'000'000;
constexpr std::size_t laterals_a_page = 1 << 13;

int first_port(unsigned path) { return path & 15; }

// Whether two paths from one water have their first bond in common, and no more.
bool share_one_edge(unsigned a, unsigned b) { return (first_port(a ^ b) == 0) & (a != b); }

}  // namespace

CupDatabase::CupDatabase(Run& run, const Rings& rings, int chords)
    : rings_(rings), max_chords_(chords), entries_(rings.size()) {
  run.loop(rings.size(),
           [&](std::size_t ring) { entries_[ring].store(nullptr, std::memory_order_relaxed); });
  auto on_its_bonds = [&](Index ring, auto visit) {
    const Span<Corner> corners = rings.corners[ring];
    const auto size = static_cast<std::uint8_t>(corners.size());
    const bool has_chord = rings.has_chord[ring];
    // Four corners in a row, with the edge in the middle.
    for (std::uint8_t before = size - 3, from = size - 2, to = size - 1, after = 0; after < size;
         before = std::exchange(from, std::exchange(to, after++))) {
      const Edge edge = edge_between(*rings.bonds, corners[from], corners[to]);
      const Path paths[2] = {Path(corners[to].next | corners[after].next << 4),
                             Path(corners[from].previous | corners[before].previous << 4)};
      const Shift tail_shift = corners[to + edge.forward * (from - to)].shift;
      visit(edge.bond, RingOnBond{{ring, tail_shift, from, size, has_chord, edge.forward},
                                  {paths[!edge.forward], paths[edge.forward]}});
    }
  };
  on_bonds_ = group_by_row<RingOnBond>(run, 2 * rings.bonds->size(), rings.size(), on_its_bonds);
}

const Lateral* CupDatabase::Reader::build(Index bottom) {
  built_.clear();
  if (find_neighbours(bottom)) extend_belt(0, database_.rings_.has_chord[bottom]);
  // Two threads that meet at one ring build the same cups, so either's may stay.
  const Lateral* entry = keep();
  database_.entries_[bottom].store(entry, std::memory_order_release);
  return entry;
}

// Condition A, edge by edge: each must have a ring besides the bottom.
bool CupDatabase::Reader::find_neighbours(Index bottom) {
  const Rings& rings = database_.rings_;
  const Span<Corner> corners = rings.corners[bottom];
  size_ = static_cast<int>(corners.size());
  bool has_enough = true;
  for (int i = size_ - 1, next = 0; next < size_; i = next++) {
    const Edge edge = edge_between(*rings.bonds, corners[i], corners[next]);
    const Shift tail_shift = corners[next + edge.forward * (i - next)].shift;
    sides_[i] = {database_.on_bonds_[edge.bond], nullptr, edge.forward, corners[next].next,
                 tail_shift};
    has_enough &= sides_[i].rings.size() > 1;
  }
  return has_enough;
}

// Condition C: each edge takes one ring, which has no other edge of the bottom. Condition B: that
// ring shares one edge with the lateral before it, and the last with the first.
void CupDatabase::Reader::extend_belt(int edge, int n_chords) {
  Side& side = sides_[edge];
  const bool is_first = edge == 0, is_last = edge + 1 == size_;
  const Path before = is_first ? 0 : sides_[edge - 1].from_end(*sides_[edge - 1].chosen);
  for (const RingOnBond* some = side.rings.begin(); some < side.rings.end(); some += 32) {
    unsigned fitting = 0;  // a bit for each of up to 32, since a branch for each is a toss-up
    for (int i = 0; i < std::min<std::ptrdiff_t>(side.rings.end() - some, 32); ++i) {
      const bool leaves = first_port(side.from_end(some[i])) != side.goes_on;
      fitting |= unsigned(leaves & (is_first | share_one_edge(before, side.from_start(some[i]))))
                 << i;
    }
    for (; fitting != 0; fitting &= fitting - 1) {
      const RingOnBond& ring = *(side.chosen = some + lowest_bit(fitting));
      if (n_chords + ring.lateral.has_chord > database_.max_chords_) continue;
      if (!is_last) {
        extend_belt(edge + 1, n_chords + ring.lateral.has_chord);
      } else if (share_one_edge(side.from_end(ring), sides_[0].from_start(*sides_[0].chosen))) {
        add_cup();
      }
    }
  }
}

void CupDatabase::Reader::add_cup() {
  if (built_.size() > max_laterals) {
    throw Error(
        "the search for cups explodes: the network is too dense; lower --cutoff or --rings");
  }
  for (const Side& side : Span<Side>(sides_.data(), size_)) {
    const Lateral& on_bond = side.chosen->lateral;
    Lateral& lateral = built_.emplace_back(on_bond);
    lateral.shift = static_cast<Shift>(side.tail_shift - on_bond.shift);
    lateral.runs_same_way = on_bond.runs_same_way == side.is_forward;
  }
}

// At each corner, two such rings must leave the bottom by the same bond.
bool CupDatabase::Reader::may_be_lowest(Index bottom) const {
  if (database_.entries_[bottom].load(std::memory_order_relaxed)) return true;  // nothing to save
  const Span<Corner> corners = database_.rings_.corners[bottom];
  unsigned arriving = ~0u;  // a bit for each port
  const Corner* start = &corners.back();
  for (const Corner& end : corners) {
    const Edge edge = edge_between(*database_.rings_.bonds, *start, end);
    unsigned leaving = 0;
    for (const RingOnBond& other : database_.on_bonds_[edge.bond]) {
      const int at_start = first_port(other.paths[edge.forward]);
      const int at_end = first_port(other.paths[!edge.forward]);
      const unsigned fits = ((other.lateral.ring >= bottom) | (other.lateral.size >= 6)) &
                            (at_start != start->previous) & (at_end != end.next);
      leaving |= (fits & arriving >> at_start) << at_end;
    }
    if ((arriving = leaving) == 0) return false;
    start = &end;
  }
  return true;
}

const Lateral* CupDatabase::Reader::keep() {
  static constexpr Lateral none{};
  if (built_.empty()) return &none;
  if (std::size_t(room_end_ - room_) <= built_.size()) {
    const std::lock_guard<std::mutex> lock(database_.storage_mutex_);
    Array<Lateral>& page = database_.storage_.emplace_back(laterals_a_page + built_.size());
    room_ = page.data();
    room_end_ = room_ + page.size();
  }
  Lateral* const entry = room_;
  *entry = none;
  entry->ring = static_cast<Index>(built_.size() / size_);
  room_ = std::copy(built_.begin(), built_.end(), entry + 1);
  return entry;
}

}  // namespace cagecore
