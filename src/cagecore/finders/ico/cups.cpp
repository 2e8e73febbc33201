#include "cagecore/finders/ico/cups.hpp"

#include <cstring>

#include "cagecore/base/bits.hpp"
#include "cagecore/network/bond_rings.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// No water's network has so many in the cups on one ring.
constexpr std::size_t max_laterals = 1'000'000;
// In laterals. The largest is a huge page.
constexpr std::size_t smallest_page = 1 << 13, largest_page = 1 << 18;

int first_port(unsigned path) { return path & 15; }

// Whether two paths from one water have their first bond in common, and no more.
bool share_one_edge(unsigned a, unsigned b) { return (first_port(a ^ b) == 0) & (a != b); }

// Eight paths as one number, a byte each, and the lowest bit of each byte.
using Paths = std::uint64_t;
constexpr Paths each = 0x0101010101010101;

Paths eight_from(const std::uint8_t* first) {
  Paths paths;
  std::memcpy(&paths, first, sizeof paths);
  return paths;
}

// The lowest bit of a byte is set if any of its low four bits is.
Paths differ(Paths bits) { return ((bits & 15 * each) + 15 * each) >> 4 & each; }

}  // namespace

CupDatabase::CupDatabase(Run& run, const Rings& rings, int chords)
    : rings_(rings), max_chords_(chords), entries_(rings.size()) {
  run.loop(rings.size(),
           [&](std::size_t ring) { entries_[ring].store(nullptr, std::memory_order_relaxed); });
  struct RingOnBond {
    Lateral lateral;
    Path from_head, from_tail;
  };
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
                                  paths[!edge.forward],
                                  paths[edge.forward]});
    }
  };
  const std::size_t n_darts = 2 * rings.bonds->size();
  const RowDealer dealer(run, n_darts, rings.size(), on_its_bonds);
  on_bonds_.offsets = zeros(run, n_darts + 1);
  Index* const ends = on_bonds_.offsets.data() + 1;
  dealer.deal([ends](Index bond, RingOnBond) { ++ends[bond]; });
  const Index count = to_offsets(run, ends, n_darts);
  on_bonds_.values.resize(count);
  for (Array<Path>& paths : paths_) {
    paths.resize(count + std::size_t{8});  // to read eight from any
    std::fill(paths.begin() + count, paths.end(), 0);
  }
  dealer.deal([ends, laterals = on_bonds_.values.data(), heads = paths_[0].data(),
               tails = paths_[1].data()](Index bond, RingOnBond ring) {
    const Index place = ends[bond]++;
    laterals[place] = ring.lateral;
    heads[place] = ring.from_head;
    tails[place] = ring.from_tail;
  });
}

const Lateral* CupDatabase::Reader::build(Index bottom) {
  built_.clear();
  if (find_neighbours(bottom)) extend_belt(0, 0, database_.rings_.has_chord[bottom]);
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
  const Index* const offsets = database_.on_bonds_.offsets.data();
  const Path* const paths[2] = {database_.paths_[0].data(), database_.paths_[1].data()};
  bool has_enough = true;
  Corner start = corners.back();
  Side* side = &sides_[corners.size() - 1];
  for (std::size_t next = 0; next < corners.size(); side = &sides_[next++]) {
    const Corner end = corners[next];
    const Edge edge = edge_between(*rings.bonds, start, end);
    side->begin = offsets[edge.bond];
    side->end = offsets[edge.bond + 1];
    prefetch(database_.on_bonds_.values.data() + side->begin);
    side->is_forward = edge.forward;
    side->goes_on = end.next;
    side->tail_shift = static_cast<Shift>(end.shift + edge.forward * (start.shift - end.shift));
    side->from_start = paths[edge.forward];
    side->from_end = paths[!edge.forward];
    has_enough &= side->end - side->begin > 1;
    start = end;
  }
  return has_enough;
}

// Condition C: each edge takes one ring, which has no other edge of the bottom. Condition B: that
// ring shares one edge with the lateral `before` it, and the last with the first.
void CupDatabase::Reader::extend_belt(int edge, Path before, int n_chords) {
  Side& side = sides_[edge];
  for (Index first = side.begin; first < side.end; first += 8) {
    Paths fitting = differ(eight_from(side.from_end + first) ^ side.goes_on * each);
    const Paths apart = eight_from(side.from_start + first) ^ before * each;
    if (edge > 0) fitting &= ~differ(apart) & differ(apart >> 4);
    fitting &= ~Paths{0} >> 8 * (8 - std::min<Index>(side.end - first, 8));
    for (; fitting != 0; fitting &= fitting - 1) {
      const Index ring = side.chosen = first + lowest_bit(fitting) / 8;
      const int chords = n_chords + database_.on_bonds_.values[ring].has_chord;
      if (chords > database_.max_chords_) continue;
      if (edge + 1 < size_) {
        extend_belt(edge + 1, side.from_end[ring], chords);
      } else if (share_one_edge(side.from_end[ring], sides_[0].from_start[sides_[0].chosen])) {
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
    const Lateral& on_bond = database_.on_bonds_.values[side.chosen];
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
    const Path* const from_start = database_.paths_[edge.forward].data();
    const Path* const from_end = database_.paths_[!edge.forward].data();
    const Index* const offsets = &database_.on_bonds_.offsets[edge.bond];
    for (Index i = offsets[0]; i < offsets[1]; ++i) {
      const Lateral& other = database_.on_bonds_.values[i];
      const int at_start = first_port(from_start[i]), at_end = first_port(from_end[i]);
      const unsigned fits = ((other.ring >= bottom) | (other.size >= 6)) &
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
    const std::size_t usual = std::clamp(4 * database_.rings_.size(), smallest_page, largest_page);
    Array<Lateral>& page = database_.storage_.emplace_back(std::max(usual, built_.size() + 1));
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
