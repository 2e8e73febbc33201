#include "cagecore/measures/tracker.hpp"

#include <algorithm>

#include "cagecore/cages/listing.hpp"
#include "cagecore/parallel/select.hpp"
#include "cagecore/parallel/shared.hpp"
#include "cagecore/parallel/sort.hpp"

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

Span<Index> waters_of(const TrackedFrame& frame, std::size_t cage) {
  return stored_row(frame.offsets, frame.waters, cage);
}

struct Aggregations {
  std::size_t twra = 0, qwra = 0;
};

// Counts a cage's aggregations, and lists the bonds of the rings in its four-ring ones.
void find_aggregations(const TrackedFrame& frame, std::size_t cage, Aggregations& counts,
                       Array<Index>& bonds) {
  const Span<Index> waters = waters_of(frame, cage);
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
  counts.twra += std::count(edges.begin(), edges.end(), 3);
  counts.qwra += fourfold;
  for (std::size_t i = 0; i < faces.size() && fourfold > 0; ++i) {
    const Span<Index> ring = face(i);
    if (std::none_of(ring.begin(), ring.end(), [&](Index v) { return edges[v] == 4; })) continue;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      const auto [low, high] = std::minmax(waters[ring[k]], waters[ring[(k + 1) % ring.size()]]);
      bonds.insert(bonds.end(), {low, high});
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

Events Tracker::add(Run& run, const TrackedFrame& frame) {
  ++now_;
  Events events;
  const Matches matches = match(run, frame);
  LiveCages next = renew(run, frame, matches.live_of, events);
  judge_departures(run, frame, matches);

  const Blocks missing = even_blocks(matches.missing.size());
  auto is_dead = [&](const Live& live) { return now_ - live.life.last > gap_; };
  collect_each(run, missing, next, [&](Index i, LiveCages& out) {
    const Index row = matches.missing[i];
    if (is_dead(live_.each[row])) return;
    out.each.push_back(live_.each[row]);
    out.waters.add_row(live_.waters[row]);
    out.qwra_bonds.add_row(live_.qwra_bonds[row]);
  });
  collect_each(run, missing, events.lives, [&](Index i, Array<Life>& out) {
    if (const Live& live = live_.each[matches.missing[i]]; is_dead(live)) out.push_back(live.life);
  });
  collect_each(run, missing, events.transitions, [&](Index i, Array<Transition>& out) {
    const Live& live = live_.each[matches.missing[i]];
    if (is_dead(live) && live.life.successor >= 0) out.push_back({live.label, live.life.successor});
  });
  live_ = std::move(next);
  follow_guests(run, frame, events);
  events.alive = live_.each.size();
  return events;
}

// Sorts the live cages and the frame's together, which puts those with the same waters side by
// side. In a tiny box there can be several of each; they pair off in order.
Tracker::Matches Tracker::match(Run& run, const TrackedFrame& frame) const {
  const Index n_live = Index(live_.each.size()), count = to_index(n_live + frame.labels.size());
  auto waters = [&](Index i) {
    return i < n_live ? live_.waters[i] : waters_of(frame, i - n_live);
  };
  auto lower = [&](Index a, Index b) {
    const Span<Index> x = waters(a), y = waters(b);
    return std::lexicographical_compare(x.begin(), x.end(), y.begin(), y.end());
  };
  Array<std::int64_t> lowest(count);
  run.loop(count, [&](std::size_t i) {
    const Span<Index> row = waters(Index(i));
    lowest[i] = row.empty() ? 0 : row[0];
  });
  Ragged<Index> rows = group_by_key(run, lowest);

  Matches matches{Array<Index>(frame.labels.size()), {}};
  collect_each(run, even_blocks(rows.size()), matches.missing, [&](Index k, auto& missing) {
    Index* first = rows.values.data() + rows.offsets[k];
    Index* const end = first + rows[k].size();
    std::sort(first, end, [&](Index a, Index b) { return a < b ? !lower(b, a) : lower(a, b); });
    while (first != end) {
      Index* const last = std::find_if(first + 1, end, [&](Index i) { return lower(*first, i); });
      Index* const fresh = std::lower_bound(first, last, n_live);
      for (const Index* cage = fresh; cage != last; ++cage) {
        matches.live_of[*cage - n_live] = first != fresh ? *first++ : no_index;
      }
      missing.insert(missing.end(), first, fresh);
      first = last;
    }
  });
  return matches;
}

// The records of the frame's own cages.
Tracker::LiveCages Tracker::renew(Run& run, const TrackedFrame& frame, Span<Index> live_of,
                                  Events& events) {
  const Blocks blocks = even_blocks(live_of.size());
  LiveCages next;
  next.waters.reserve(live_of.size(), frame.waters.size());
  std::atomic<std::size_t> twra{0}, qwra{0};
  collect_runs(run, blocks, next, [&] {
    return [&](Index begin, Index end, LiveCages& out) {
      Aggregations counts;
      for (Index cage = begin; cage < end; ++cage) {
        const std::int64_t label = frame.labels[cage];
        Life life = live_of[cage] == no_index ? Life{-1, label, now_, now_, 0, 0, -1, -1}
                                              : live_.each[live_of[cage]].life;
        life.last = now_;
        life.successor = life.lost_qwra = -1;
        ++life.seen;
        out.each.push_back({life, label});
        out.waters.add_row(waters_of(frame, cage));
        find_aggregations(frame, cage, counts, out.qwra_bonds.values);
        out.qwra_bonds.end_row();
      }
      twra += counts.twra;
      qwra += counts.qwra;
    };
  });
  const Array<Index> born =
      indices_where(run, live_of.size(), [&](Index cage) { return live_of[cage] == no_index; });
  run.loop(born.size(), [&](std::size_t i) { next.each[born[i]].life.cage = n_cages_ + i; });
  n_cages_ += born.size();
  collect_each(run, blocks, events.transitions, [&](Index cage, Array<Transition>& out) {
    if (live_of[cage] == no_index) return;
    const Transition change{live_.each[live_of[cage]].label, frame.labels[cage]};
    if (change.from != change.to) out.push_back(change);
  });
  events.births = now_ > 0 ? born.size() : 0;
  events.twra = twra;
  events.qwra = qwra;
  return next;
}

// What became of a cage is judged in the first frame without it, and holds if it stays away.
void Tracker::judge_departures(Run& run, const TrackedFrame& frame, const Matches& matches) {
  if (matches.missing.empty()) return;
  // The vertices of the cages that the last frame did not have.
  struct Arrivals {
    Array<std::int64_t> waters;
    Array<Index> cages;
    auto columns() { return std::tie(waters, cages); }
  } arrivals;
  collect_each(run, even_blocks(frame.labels.size()), arrivals, [&](Index cage, Arrivals& out) {
    const Index row = matches.live_of[cage];
    if (row != no_index && live_.each[row].life.last == now_ - 1) return;
    const Span<Index> waters = waters_of(frame, cage);
    out.waters.insert(out.waters.end(), waters.begin(), waters.end());
    out.cages.insert(out.cages.end(), waters.size(), cage);
  });
  const Array<Index> by_water = sorted_items(run, arrivals.waters);
  auto successor = [&](Span<Index> waters) {
    std::pair<std::size_t, std::int64_t> best{0, -1};
    for (const Index water : waters) {
      auto at = std::partition_point(by_water.begin(), by_water.end(),
                                     [&](Index i) { return arrivals.waters[i] < water; });
      for (; at != by_water.end() && arrivals.waters[*at] == water; ++at) {
        const Index cage = arrivals.cages[*at];
        const std::size_t shared = kinship(waters, waters_of(frame, cage));
        if (shared > best.first) best = {shared, frame.labels[cage]};
      }
    }
    return best.second;
  };
  run.loop(matches.missing.size(), [&](std::size_t i) {
    const Index row = matches.missing[i];
    Life& life = live_.each[row].life;
    if (life.last != now_ - 1) return;
    life.successor = successor(live_.waters[row]);
    const Span<Index> bonds = live_.qwra_bonds[row];
    for (std::size_t k = 0; k < bonds.size() && life.lost_qwra != 1; k += 2) {
      life.lost_qwra = !has_bond(frame.bonds, {bonds[k], bonds[k + 1]});
    }
  });
}

// A guest whose cage only changes round it has not hopped.
void Tracker::follow_guests(Run& run, const TrackedFrame& frame, Events& events) {
  lodgers_.resize(std::max(lodgers_.size(), frame.n_guests));
  auto guests_of = [&](Index cage) { return stored_row(frame.guest_offsets, frame.guests, cage); };
  // Where cages overlap, a guest keeps the one that it had, and else takes the first.
  SharedIndices first_cage = shared_indices(run, frame.n_guests, no_index);
  run.loop(frame.labels.size(), [&](std::size_t cage) {
    for (const Index guest : guests_of(Index(cage))) {
      if (guest >= frame.n_guests) throw Error("the stored cages are damaged");
      lower_to(first_cage[guest], Index(cage));
      Lodger& lodger = lodgers_[guest];
      if (lodger.present && lodger.stay.cage == live_.each[cage].life.cage) lodger.stay.last = now_;
    }
  });
  collect_each(run, even_blocks(frame.labels.size()), events.stays, [&](Index cage, auto& stays) {
    const Live& live = live_.each[cage];
    for (const Index guest : guests_of(cage)) {
      Lodger& lodger = lodgers_[guest];
      if (first_cage[guest] != cage || (lodger.present && lodger.stay.last == now_)) continue;
      const Span<Index> waters = live_.waters[cage];
      if (std::exchange(lodger.present, true)) {
        if (kinship(lodger.home, waters) == 0) lodger.stay.hopped_to = live.life.cage;
        stays.push_back(lodger.stay);
      }
      lodger.stay = {guest, live.life.cage, live.label, now_, now_, 0, -1};
      lodger.home.assign(waters.begin(), waters.end());
    }
  });
  collect_each(run, even_blocks(lodgers_.size()), events.stays, [&](Index guest, auto& stays) {
    Lodger& lodger = lodgers_[guest];
    if (!lodger.present || now_ - lodger.stay.last <= gap_) return;
    stays.push_back(lodger.stay);
    lodger.present = false;
  });
}

Events Tracker::finish(Run& run) {
  Events events;
  const Array<Index> all = match(run, TrackedFrame{}).missing;
  events.lives.resize(all.size());
  run.loop(all.size(), [&](std::size_t i) {
    Life& life = events.lives[i] = live_.each[all[i]].life;
    life.cut_at_end = 1;
    life.successor = life.lost_qwra = -1;
  });
  collect_each(run, even_blocks(lodgers_.size()), events.stays, [&](Index guest, auto& stays) {
    if (lodgers_[guest].present) stays.emplace_back(lodgers_[guest].stay).cut_at_end = 1;
  });
  live_ = {};
  lodgers_.clear();
  return events;
}

}  // namespace cagecore
