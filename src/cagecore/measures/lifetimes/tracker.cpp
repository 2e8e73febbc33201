#include "cagecore/measures/lifetimes/tracker.hpp"

#include <algorithm>

#include "cagecore/parallel/select.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// Vertices where three rings meet, and four (Hao et al.).
struct Aggregations {
  std::size_t twra = 0, qwra = 0;
};

// Counts a cage's aggregations, and lists the bonds of the rings in its four-ring ones.
void find_aggregations(const CageList& cages, std::size_t cage, Aggregations& counts,
                       Array<Index>& bonds) {
  const Span<Index> waters = cages.waters[cage];
  const Index first = cages.face_offsets[cage], end = cages.face_offsets[cage + 1];
  std::vector<int> edges(waters.size(), 0);
  for (Index i = cages.faces.offsets[first]; i < cages.faces.offsets[end]; ++i) {
    ++edges[cages.faces.values[i]];
  }
  const auto fourfold = std::count(edges.begin(), edges.end(), 4);
  counts.twra += std::count(edges.begin(), edges.end(), 3);
  counts.qwra += fourfold;
  for (Index face = first; face < end && fourfold > 0; ++face) {
    const Span<Local> ring = cages.faces[face];
    if (std::none_of(ring.begin(), ring.end(), [&](Local v) { return edges[v] == 4; })) continue;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      const auto [low, high] =
          std::minmax(waters[ring[k]], waters[ring[next_corner(k, ring.size())]]);
      bonds.insert(bonds.end(), {low, high});
    }
  }
}

// Lists of items, one for each water, to which an item is added in constant time.
class ListsByWater {
 public:
  void push_front(Index water, Index item) {
    if (water >= first_.size()) first_.resize(2 * (water + std::size_t{1}), no_index);
    entries_.push_back({item, std::exchange(first_[water], to_index(entries_.size()))});
  }
  template <class Visit>
  void for_each(Index water, Visit visit) const {
    if (water >= first_.size()) return;
    for (Index at = first_[water]; at != no_index; at = entries_[at].next) visit(entries_[at].item);
  }

 private:
  struct Entry {
    Index item, next;
  };
  Array<Index> first_;
  Array<Entry> entries_;
};

// The arrival that shares the most waters with a cage that has gone, or `no_index`.
Index find_successor(Span<Index> gone, const ListsByWater& arrivals, const Ragged<Index>& waters) {
  std::vector<std::pair<Index, std::size_t>> met;  // cages, and at how many of its waters
  for (const Index water : gone) {
    arrivals.for_each(water, [&](Index cage) {
      const auto entry =
          std::find_if(met.begin(), met.end(), [&](const auto& one) { return one.first == cage; });
      ++(entry == met.end() ? met.emplace_back(cage, 0) : *entry).second;
    });
  }
  std::pair<Index, std::size_t> best{no_index, 0};
  for (const auto& [cage, most] : met) {
    if (most <= best.second || 2 * most <= std::min(gone.size(), waters[cage].size())) continue;
    // The shared waters are fewer only in a tiny box, where a cage can have a water twice.
    const std::size_t shared = n_shared_waters(gone, waters[cage]);
    if (shared > best.second) best = {cage, shared};
  }
  return best.first;
}

void check_kinds(Span<Kind> kinds, std::size_t count) {
  check_stored(kinds.size() == count);
  for (const Kind kind : kinds) check_stored(std::size_t(kind) < kind_names.size());
}

void check_indices(Span<Index> indices, std::size_t count) {
  for (const Index i : indices) check_stored(i < count);
}

}  // namespace

void TrackedFrame::check(const CageList& cages) const {
  check_stored(type_of.size() == cages.size());
  check_indices(type_of, type_names.size());
  check_kinds(kinds, cages.size());
  check_stored(guests, cages.size());
  check_indices(guests.values, species.of_guest.size());
  check_indices(species.of_guest, species.names.size());
  if (guest_positions.empty()) return;
  check_stored(guest_positions.size() == species.of_guest.size() &&
               (box_rows.empty() || box_rows.size() == 3));
  check_indices(cages.waters.values, water_positions.size());
}

Tracker::Tracker(std::int64_t gap, TrackerState state) : gap_(gap), state_(std::move(state)) {
  const LiveCages& live = state_.live;
  auto is_frame = [&](std::int64_t frame) { return frame >= 0 && frame <= state_.now; };
  constexpr std::int64_t most = std::int64_t{1} << 60;
  check_stored(state_.now >= -1 && state_.now < most && state_.n_cages < most);
  check_stored(state_.start == 0 || is_frame(state_.start));
  check_kinds(state_.label_kinds, state_.label_types.size());
  check_stored(live.labels.size() == live.lives.size());
  check_indices(live.labels, state_.label_types.size());
  check_stored(live.waters, live.lives.size());
  check_stored(live.qwra_bonds, live.lives.size());
  for (const Index offset : live.qwra_bonds.offsets) check_stored(offset % 2 == 0);
  for (const Life& life : live.lives) check_stored(is_frame(life.last) && life.seen < most);
  for (const Stay& stay : state_.stays) check_stored(stay.cage < 0 || is_frame(stay.last));
  check_stored(state_.homes, state_.stays.size());

  for (Index label = 0; label < state_.label_types.size(); ++label) {
    labels_[{state_.label_types[label], state_.label_kinds[label]}] = label;
  }
  for (std::size_t guest = 0; guest < state_.homes.size(); ++guest) {
    homes_.emplace_back(state_.homes[guest].begin(), state_.homes[guest].end());
  }
  state_.homes = {};
  residences_ = Residences(std::exchange(state_.residences, {}), state_.now, state_.stays.size());
}

void Tracker::remember(const Events& events) {
  check_stored(events.identities, events.identities.size());
  for (std::size_t i = 0; i < events.identities.size(); ++i)
    identities_.number_of(events.identities[i]);
  for (const Life& life : events.lives) identities_.last_seen(life.identity) = life.last;
}

TrackerState Tracker::state() const {
  TrackerState state = state_;
  for (const std::vector<Index>& home : homes_) state.homes.add_row(home);
  state.residences = residences_.open();
  return state;
}

void Tracker::check_fits(const TrackedFrame& frame) const {
  if (state_.now >= 0 &&
      (frame.n_waters != state_.n_waters || frame.species.of_guest.size() != state_.stays.size())) {
    throw Error("lifetimes need the same molecules in every frame");
  }
}

Record Tracker::add(Run& run, const CageList& cages, const TrackedFrame& frame, Events& events) {
  check_fits(frame);
  if (state_.now < 0 || frame.after_break) {
    start_afresh(run, events);
    state_.n_waters = frame.n_waters;
    state_.stays.assign(frame.species.of_guest.size(), Stay{0, 0, -1, 0, 0, 0, 0, 0, -1});
    homes_.assign(state_.stays.size(), {});
  }
  const std::int64_t now = ++state_.now;
  const std::size_t n_lives = events.lives.size(), n_transitions = events.transitions.size();
  const Array<Index> labels = label_cages(frame);
  const Matches matches = match(run, cages.waters);
  Renewal next = renew(run, cages, labels, matches.live_of, events);
  judge_departures(run, next.live, frame.bonds, matches);

  LiveCages& live = state_.live;
  for (const Index row : matches.missing) {
    Life& life = live.lives[row];
    if (now - life.last <= gap_) {
      next.live.lives.push_back(life);
      next.live.labels.push_back(live.labels[row]);
      next.live.waters.add_row(live.waters[row]);
      next.live.qwra_bonds.add_row(live.qwra_bonds[row]);
      continue;
    }
    life.ended = now;
    identities_.last_seen(life.identity) = life.last;
    events.lives.push_back(life);
    if (life.successor >= 0) events.transitions.push_back({live.labels[row], life.successor});
  }
  live = std::move(next.live);
  const std::size_t hops = follow_guests(frame, events);

  Record record;
  Record& out = record.object("lifetimes");
  out.add_count("births", now > state_.start ? next.births : 0);
  out.add_count("deaths", events.lives.size() - n_lives);
  out.add_count("alive", live.lives.size());
  out.add_count("transitions", events.transitions.size() - n_transitions);
  out.add_count("hops", hops);
  out.add_count("twra", next.twra);
  out.add_count("qwra", next.qwra);
  out.add_count("reformed", next.reformed);
  out.add_mean("absence", next.absence, next.reformed);
  return record;
}

void Tracker::start_afresh(Run& run, Events& events) {
  const Events open = cut_off(run);
  state_.start = state_.now + 1;
  auto end_all = [&](const auto& some, auto& ended) {
    for (const auto& one : some) ended.emplace_back(one).ended = state_.start;
  };
  end_all(open.lives, events.lives);
  end_all(open.stays, events.stays);
  end_all(open.residences, events.residences);
  state_.live = {};
  residences_ = {};
}

Array<Index> Tracker::label_cages(const TrackedFrame& frame) {
  Array<Index> known(frame.type_names.size() * kind_names.size(), no_index);
  Array<Index> labels(frame.kinds.size());
  for (std::size_t cage = 0; cage < labels.size(); ++cage) {
    const Kind kind = frame.kinds[cage];
    Index& label = known[frame.type_of[cage] * kind_names.size() + std::size_t(kind)];
    if (label == no_index) {
      const std::string& type = frame.type_names[frame.type_of[cage]];
      const auto [entry, is_new] =
          labels_.try_emplace({type, kind}, Index(state_.label_types.size()));
      if (is_new) {
        state_.label_types.push_back(type);
        state_.label_kinds.push_back(kind);
      }
      label = entry->second;
    }
    labels[cage] = label;
  }
  return labels;
}

// Sorts the live cages and the frame's together, which puts those with the same waters side by
// side. In a tiny box there can be several of each; they pair off in order.
Tracker::Matches Tracker::match(Run& run, const Ragged<Index>& of_frame) const {
  const LiveCages& live = state_.live;
  const Index n_live = Index(live.lives.size()), count = to_index(n_live + of_frame.size());
  auto waters = [&](Index i) { return i < n_live ? live.waters[i] : of_frame[i - n_live]; };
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

  Matches matches{Array<Index>(of_frame.size()), {}};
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

// The lives of the frame's own cages.
Tracker::Renewal Tracker::renew(Run& run, const CageList& cages, Span<Index> labels,
                                Span<Index> live_of, Events& events) {
  const std::int64_t now = state_.now;
  Renewal next{
      {Array<Life>(cages.size()), {labels.begin(), labels.end()}, cages.waters, {}}, 0, 0, 0};
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Index row = live_of[cage];
    Life& life = next.live.lives[cage];
    if (row == no_index) {
      const std::int64_t known = identities_.size(),
                         identity = identities_.number_of(cages.waters[cage]);
      if (identity == known) events.identities.add_row(cages.waters[cage]);
      if (const std::int64_t seen = identities_.last_seen(identity); seen >= state_.start) {
        ++next.reformed;
        next.absence += now - seen - 1;
      }
      life = {state_.n_cages++, labels[cage], now, now, -1, 0, 0, -1, -1, identity, -1};
      ++next.births;
    } else {
      life = state_.live.lives[row];
      const Transition change{state_.live.labels[row], labels[cage]};
      if (change.before != change.after) events.transitions.push_back(change);
    }
    life.last = now;
    life.successor = life.successor_cage = life.lost_qwra = -1;
    ++life.seen;
  }
  std::atomic<std::size_t> twra{0}, qwra{0};
  collect_runs(run, even_blocks(cages.size()), next.live.qwra_bonds, [&] {
    return [&](Index begin, Index end, Ragged<Index>& bonds) {
      Aggregations counts;
      for (Index cage = begin; cage < end; ++cage) {
        if (state_.label_kinds[labels[cage]] == Kind::sec) {
          counts.twra += cages.waters[cage].size();
        } else {
          find_aggregations(cages, cage, counts, bonds.values);
        }
        bonds.end_row();
      }
      twra += counts.twra;
      qwra += counts.qwra;
    };
  });
  next.twra = twra;
  next.qwra = qwra;
  return next;
}

// What became of a cage is judged in the first frame without it, and holds if it stays away.
void Tracker::judge_departures(Run& run, const LiveCages& next, Span<Index> bonds,
                               const Matches& matches) {
  if (matches.missing.empty()) return;
  LiveCages& live = state_.live;
  const std::int64_t before = state_.now - 1;
  ListsByWater arrivals, bonded;  // the cages that the last frame did not have; higher waters
  for (auto cage = Index(next.lives.size()); cage-- > 0;) {
    const Index row = matches.live_of[cage];
    if (row != no_index && live.lives[row].last == before) continue;
    for (const Index water : next.waters[cage]) arrivals.push_front(water, cage);
  }
  for (std::size_t i = 0; i + 1 < bonds.size(); i += 2) bonded.push_front(bonds[i], bonds[i + 1]);
  run.loop(matches.missing.size(), [&](std::size_t i) {
    const Index row = matches.missing[i];
    Life& life = live.lives[row];
    if (life.last != before) return;
    const Index successor = find_successor(live.waters[row], arrivals, next.waters);
    if (successor != no_index) {
      life.successor = next.labels[successor];
      life.successor_cage = next.lives[successor].cage;
    }
    const Span<Index> needed = live.qwra_bonds[row];
    for (std::size_t k = 0; k < needed.size() && life.lost_qwra != 1; k += 2) {
      life.lost_qwra = 1;
      bonded.for_each(needed[k], [&](Index other) { life.lost_qwra &= other != needed[k + 1]; });
    }
  });
}

// A guest whose cage only changes round it, or is divided anew, has not hopped.
std::size_t Tracker::follow_guests(const TrackedFrame& frame, Events& events) {
  const std::int64_t now = state_.now;
  const LiveCages& live = state_.live;
  Array<Stay>& stays = state_.stays;
  std::vector<std::int64_t> species;
  for (const std::string& name : frame.species.names) {
    auto& known = state_.species;
    species.push_back(std::find(known.begin(), known.end(), name) - known.begin());
    if (std::size_t(species.back()) == known.size()) known.push_back(name);
  }
  for (std::size_t guest = 0; guest < stays.size(); ++guest) {
    stays[guest].guest = guest;
    stays[guest].species = species[frame.species.of_guest[guest]];
    stays[guest].ended = now;
  }

  Array<std::int64_t> numbers(frame.guests.size());
  for (std::size_t cage = 0; cage < numbers.size(); ++cage) numbers[cage] = live.lives[cage].cage;
  // Without positions, only the waters of its cages can tell whether a guest has moved.
  Array<Residences::Move> moves =
      frame.guest_positions.empty()
          ? Array<Residences::Move>(stays.size(), Residences::arrived)
          : residences_.add(now, frame, {live.waters, numbers, live.labels}, species,
                            events.residences);

  // Where cages overlap, a guest keeps the one that it had, and else takes the first.
  hosts_.assign(stays.size(), no_index);
  for (std::size_t cage = 0; cage < frame.guests.size(); ++cage) {
    for (const Index guest : frame.guests[cage]) {
      if (stays[guest].cage != live.lives[cage].cage) continue;
      stays[guest].last = now;
      hosts_[guest] = Index(cage);
    }
  }
  for (std::size_t cage = 0; cage < frame.guests.size(); ++cage) {
    const std::int64_t number = live.lives[cage].cage;
    const Span<Index> waters = live.waters[cage];
    for (const Index guest : frame.guests[cage]) {
      Stay& stay = stays[guest];
      if (stay.cage >= 0) {
        if (stay.last == now) continue;
        const bool may_have_hopped =
            moves[guest] == Residences::arrived || moves[guest] == Residences::hopped;
        if (may_have_hopped && n_shared_waters(homes_[guest], waters) == 0) {
          stay.hopped_to = number;
          moves[guest] = Residences::hopped;
        }
        events.stays.push_back(stay);
      }
      stay = {guest, stay.species, number, live.labels[cage], now, now, now, 0, -1};
      hosts_[guest] = Index(cage);
      homes_[guest].assign(waters.begin(), waters.end());
    }
  }
  for (Stay& stay : stays) {
    if (stay.cage < 0 || now - stay.last <= gap_) continue;
    events.stays.push_back(stay);
    stay.cage = -1;
    homes_[stay.guest].clear();
  }
  return std::count(moves.begin(), moves.end(), Residences::hopped);
}

Events Tracker::cut_off(Run& run) const {
  Events events;
  for (const Index row : match(run, {}).missing) {
    Life& life = events.lives.emplace_back(state_.live.lives[row]);
    life.ended = state_.now;
    life.cut_at_end = 1;
    life.successor = life.successor_cage = life.lost_qwra = -1;
  }
  for (const Stay& stay : state_.stays) {
    if (stay.cage >= 0) events.stays.emplace_back(stay).cut_at_end = 1;
  }
  for (const Residence& residence : residences_.open().each) {
    if (residence.cage >= 0) events.residences.emplace_back(residence).cut_at_end = 1;
  }
  return events;
}

}  // namespace cagecore
