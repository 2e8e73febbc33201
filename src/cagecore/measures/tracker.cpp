#include "cagecore/measures/tracker.hpp"

#include <algorithm>

#include "cagecore/finders/listing.hpp"

namespace cagecore {
namespace {

// The waters that two cages share, if that is over half of the smaller one's; else 0.
std::size_t kinship(Span<Index> a, Span<Index> b) {
  std::size_t shared = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const Index x = a[i], y = b[j];
    shared += x == y;
    i += x <= y;
    j += y <= x;
  }
  return 2 * shared > std::min(a.size(), b.size()) ? shared : 0;
}

// Counts a cage's aggregations, and lists the bonds of the rings in its four-ring ones.
void find_aggregations(const TrackedFrame& frame, std::size_t cage, Events& events,
                       std::vector<std::pair<Index, Index>>& bonds) {
  const Span<Index> waters = stored_row(frame.offsets, frame.waters, cage);
  const Span<Index> faces = stored_row(frame.face_offsets, frame.corner_offsets, cage);
  auto face = [&](std::size_t i) {
    return stored_row(frame.corner_offsets, frame.corners, frame.face_offsets[cage] + i);
  };
  std::vector<int> edges(waters.size(), 0);
  for (std::size_t i = 0; i < faces.size(); ++i) {
    for (const Index vertex : face(i)) {
      if (vertex >= waters.size()) throw Error("the stored cages are damaged");
      ++edges[vertex];
    }
  }
  const auto fourfold = std::count(edges.begin(), edges.end(), 4);
  events.twra += std::count(edges.begin(), edges.end(), 3);
  events.qwra += fourfold;
  bonds.clear();
  for (std::size_t i = 0; i < faces.size() && fourfold > 0; ++i) {
    const Span<Index> ring = face(i);
    if (std::none_of(ring.begin(), ring.end(), [&](Index v) { return edges[v] == 4; })) continue;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      bonds.push_back(std::minmax(waters[ring[k]], waters[ring[(k + 1) % ring.size()]]));
    }
  }
}

bool has_bond(Span<Index> pairs, std::pair<Index, Index> bond) {
  std::size_t low = 0, high = pairs.size() / 2;
  while (low < high) {
    const std::size_t middle = (low + high) / 2;
    const std::pair<Index, Index> there{pairs[2 * middle], pairs[2 * middle + 1]};
    if (there == bond) return true;
    there < bond ? low = middle + 1 : high = middle;
  }
  return false;
}

}  // namespace

Events Tracker::add(const TrackedFrame& frame) {
  ++now_;
  Events events;
  std::vector<Index> arrivals;
  const std::vector<Live*> cages = identify(frame, arrivals, events);
  follow_guests(frame, cages, events);
  note_departures(frame, arrivals, events);
  events.alive = live_.size();
  return events;
}

// The record of each of the frame's cages. `arrivals` are those that the last frame did not have.
std::vector<Tracker::Live*> Tracker::identify(const TrackedFrame& frame,
                                              std::vector<Index>& arrivals, Events& events) {
  std::vector<Live*> cages;
  Waters waters;
  for (Index cage = 0; cage < frame.labels.size(); ++cage) {
    const Span<Index> given = stored_row(frame.offsets, frame.waters, cage);
    waters.assign(given.begin(), given.end());
    const std::int64_t label = frame.labels[cage];
    auto [entry, end] = live_.equal_range(waters);
    while (entry != end && entry->second.life.last == now_) ++entry;
    if (entry == end) {
      entry = live_.insert(end, {waters, {{n_cages_++, label, now_, -2, 0, 0, -1, -1}, label, {}}});
      events.births += now_ > 0;
    }
    Live& live = entry->second;
    if (live.life.last != now_ - 1) arrivals.push_back(cage);
    if (live.label != label) events.transitions.push_back({live.label, label});
    live.label = label;
    live.life.last = now_;
    live.life.successor = live.life.lost_qwra = -1;
    ++live.life.seen;
    find_aggregations(frame, cage, events, live.qwra_bonds);
    cages.push_back(&live);
  }
  return cages;
}

// What became of a cage is judged in the first frame without it, and holds if it stays away.
void Tracker::note_departures(const TrackedFrame& frame, const std::vector<Index>& arrivals,
                              Events& events) {
  std::vector<std::pair<Index, Index>> by_water;
  for (const Index cage : now_ > 0 ? arrivals : std::vector<Index>()) {
    for (const Index water : stored_row(frame.offsets, frame.waters, cage))
      by_water.emplace_back(water, cage);
  }
  std::sort(by_water.begin(), by_water.end());
  auto successor = [&](const Waters& waters) {
    std::pair<std::size_t, std::int64_t> best{0, -1};
    for (const Index water : waters) {
      auto at = std::lower_bound(by_water.begin(), by_water.end(), std::make_pair(water, Index{0}));
      for (; at != by_water.end() && at->first == water; ++at) {
        const std::size_t shared =
            kinship(waters, stored_row(frame.offsets, frame.waters, at->second));
        if (shared > best.first) best = {shared, frame.labels[at->second]};
      }
    }
    return best.second;
  };

  for (auto entry = live_.begin(); entry != live_.end();) {
    Live& live = entry->second;
    if (live.life.last == now_ - 1) {
      live.life.successor = successor(entry->first);
      if (!live.qwra_bonds.empty()) {
        live.life.lost_qwra = !std::all_of(live.qwra_bonds.begin(), live.qwra_bonds.end(),
                                           [&](Bond bond) { return has_bond(frame.bonds, bond); });
      }
    }
    if (now_ - live.life.last <= gap_) {
      ++entry;
      continue;
    }
    events.lives.push_back(live.life);
    if (live.life.successor >= 0) events.transitions.push_back({live.label, live.life.successor});
    entry = live_.erase(entry);
  }
}

// A guest whose cage only changes round it has not hopped.
void Tracker::follow_guests(const TrackedFrame& frame, const std::vector<Live*>& cages,
                            Events& events) {
  auto for_each_guest = [&](auto visit) {
    for (std::size_t cage = 0; cage < cages.size(); ++cage) {
      for (const Index guest : stored_row(frame.guest_offsets, frame.guests, cage))
        visit(guest, cage);
    }
  };
  // Where cages overlap, a guest keeps the one that it had.
  for_each_guest([&](Index guest, std::size_t cage) {
    const auto entry = lodgers_.find(guest);
    if (entry != lodgers_.end() && entry->second.stay.cage == cages[cage]->life.cage) {
      entry->second.stay.last = now_;
    }
  });
  for_each_guest([&](Index guest, std::size_t cage) {
    const auto [entry, is_new] = lodgers_.try_emplace(guest);
    Lodger& lodger = entry->second;
    if (!is_new && lodger.stay.last == now_) return;
    const Span<Index> waters = stored_row(frame.offsets, frame.waters, cage);
    if (!is_new) {
      if (kinship(lodger.home, waters) == 0) lodger.stay.hopped_to = cages[cage]->life.cage;
      events.stays.push_back(lodger.stay);
    }
    lodger.stay = {guest, cages[cage]->life.cage, cages[cage]->label, now_, now_, 0, -1};
    lodger.home.assign(waters.begin(), waters.end());
  });
  for (auto entry = lodgers_.begin(); entry != lodgers_.end();) {
    const bool gone = now_ - entry->second.stay.last > gap_;
    if (gone) events.stays.push_back(entry->second.stay);
    entry = gone ? lodgers_.erase(entry) : std::next(entry);
  }
}

Events Tracker::finish() {
  Events events;
  for (auto& entry : std::exchange(live_, {})) {
    Life& life = events.lives.emplace_back(entry.second.life);
    life.cut_at_end = 1;
    life.successor = life.lost_qwra = -1;
  }
  for (auto& entry : std::exchange(lodgers_, {})) {
    events.stays.emplace_back(entry.second.stay).cut_at_end = 1;
  }
  return events;
}

}  // namespace cagecore
