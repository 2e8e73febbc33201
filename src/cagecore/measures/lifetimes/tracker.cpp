#include "cagecore/measures/lifetimes/tracker.hpp"

#include <algorithm>
#include <numeric>

namespace cagecore {
namespace {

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
  check_indices(bonds,
                2 * std::size_t(std::max<std::int64_t>(n_waters, 0)) + species.of_guest.size());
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
    labels_[std::size_t(state_.label_kinds[label])][state_.label_types[label]] = label;
  }
  for (std::size_t guest = 0; guest < state_.homes.size(); ++guest) {
    homes_.emplace_back(state_.homes[guest].begin(), state_.homes[guest].end());
  }
  for (std::size_t row = 0; row < live.lives.size(); ++row)
    hashes_.push_back(Identities::hash_of(live.waters[row]));
  // Their waters are those of the first live cages.
  CageList& latest = state_.latest;
  check_stored(latest.face_offsets.size() <= live.lives.size() + 1);
  latest.waters.clear();
  while (latest.size() + 1 < latest.face_offsets.size())
    latest.waters.add_row(live.waters[latest.size()]);
  latest.check();
  latest_ = std::make_shared<CageList>(std::exchange(latest, {}));
  state_.homes = {};
  residences_ = Residences(std::exchange(state_.residences, {}), state_.now, state_.stays.size());
}

void Tracker::remember(const Events& events) {
  check_stored(events.identities, events.identities.size());
  for (std::size_t i = 0; i < events.identities.size(); ++i)
    identities_.number_of(Identities::hash_of(events.identities[i]));
  for (const Life& life : events.lives) identities_.last_seen(life.identity) = life.last;
}

TrackerState Tracker::state() const {
  TrackerState state = state_;
  for (const Array<Index>& home : homes_) state.homes.add_row(home);
  state.residences = residences_.open();
  state.latest.face_offsets = latest_->face_offsets;
  state.latest.faces = latest_->faces;
  return state;
}

void Tracker::check_fits(const TrackedFrame& frame) const {
  if (state_.now >= 0 &&
      (frame.n_waters != state_.n_waters || frame.species.of_guest.size() != state_.stays.size())) {
    throw Error("lifetimes need the same molecules in every frame");
  }
}

Turnover Tracker::add(Run& run, std::shared_ptr<const CageList> shared, TrackedFrame& frame,
                      Events& events) {
  const CageList& cages = *shared;
  check_fits(frame);
  if (state_.now < 0 || frame.after_break) {
    start_afresh(events);
    state_.n_waters = frame.n_waters;
    state_.stays.assign(frame.species.of_guest.size(), Stay{0, 0, -1, 0, 0, 0, 0, 0, -1});
    homes_.assign(state_.stays.size(), {});
  }
  const std::int64_t now = ++state_.now;
  const std::size_t n_lives = events.lives.size(), n_transitions = events.transitions.size();
  const Array<Index> labels = label_cages(frame);
  TrackerKeys& keys = frame.keys ? *frame.keys : frame.keys.emplace(find_keys(run, cages, frame));
  LiveCages& live = state_.live;
  Index n_latest = 0;
  while (n_latest < live.lives.size() && live.lives[n_latest].last == now - 1) ++n_latest;
  const EarlierCages earlier{latest_, live.waters, {hashes_.data(), n_latest}, live.qwra_bonds};
  Succession step = keys.succession.from == latest_ ? std::move(keys.succession)
                                                    : find_succession(run, earlier, cages, keys);
  // The cages that have been missing for longer may be back too.
  const Array<Index> still_away = pair_off(hashes_, n_latest, keys.hashes, step.earlier_of);
  Renewal next = renew(cages, keys, labels, step.earlier_of, events);
  // What became of a cage is judged in the first frame without it, and holds if it stays away.
  for (std::size_t i = 0; i < step.gone.size(); ++i) {
    const Fate fate = step.fates[i];
    Life& life = live.lives[step.gone[i]];
    life.lost_qwra = fate.lost_qwra;
    if (fate.successor == no_index) continue;
    life.successor = labels[fate.successor];
    life.successor_cage = next.live.lives[fate.successor].cage;
    life.move = fate.move;
  }
  Array<Index>& missing = step.gone;
  missing.append(still_away);
  if (!still_away.empty()) sort_by_waters(missing, live.waters);
  const Array<std::uint64_t> hashes = std::exchange(hashes_, std::move(keys.hashes));
  for (const Index row : missing) {
    Life& life = live.lives[row];
    if (now - life.last <= gap_) {
      next.live.lives.push_back(life);
      next.live.labels.push_back(live.labels[row]);
      hashes_.push_back(hashes[row]);
      next.live.waters.add_row(live.waters[row]);
      next.live.qwra_bonds.add_row(live.qwra_bonds[row]);
      continue;
    }
    life.ended = now;
    identities_.last_seen(life.identity) = life.last;
    events.lives.push_back(life);
    if (life.successor >= 0)
      events.transitions.push_back({live.labels[row], life.successor, life.move});
  }
  live = std::move(next.live);
  latest_ = std::move(shared);
  const std::size_t hops = follow_guests(frame, keys, events);
  return {now > state_.start ? next.births : 0,
          events.lives.size() - n_lives,
          live.lives.size(),
          events.transitions.size() - n_transitions,
          hops,
          keys.twra,
          keys.qwra,
          next.reformed,
          next.absence};
}

RecordColumns Turnover::as_record() const {
  Record record;
  Record& out = record.object("lifetimes");
  out.add_count("births", births);
  out.add_count("deaths", deaths);
  out.add_count("alive", alive);
  out.add_count("transitions", transitions);
  out.add_count("hops", hops);
  out.add_count("twra", twra);
  out.add_count("qwra", qwra);
  out.add_count("reformed", reformed);
  out.add_mean("absence", absence, reformed);
  return record.as_columns();
}

void Tracker::start_afresh(Events& events) {
  const Events open = cut_off();
  state_.start = state_.now + 1;
  auto end_all = [&](const auto& some, auto& ended) {
    for (const auto& one : some) ended.emplace_back(one).ended = state_.start;
  };
  end_all(open.lives, events.lives);
  end_all(open.stays, events.stays);
  end_all(open.residences, events.residences);
  state_.live = {};
  latest_ = std::make_shared<CageList>();
  hashes_.clear();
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
          labels_[std::size_t(kind)].try_emplace(type, Index(state_.label_types.size()));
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

// The lives of the frame's own cages.
Tracker::Renewal Tracker::renew(const CageList& cages, TrackerKeys& keys, Span<Index> labels,
                                Span<Index> live_of, Events& events) {
  const std::int64_t now = state_.now;
  Renewal next;
  next.live.lives.resize(cages.size());
  next.live.labels.assign(labels.begin(), labels.end());
  next.live.waters = cages.waters;
  next.live.qwra_bonds = std::move(keys.qwra_bonds);
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const Index row = live_of[cage];
    Life& life = next.live.lives[cage];
    if (row == no_index) {
      const std::int64_t known = identities_.size(),
                         identity = identities_.number_of(keys.hashes[cage]);
      if (identity == known) events.identities.add_row(cages.waters[cage]);
      if (const std::int64_t seen = identities_.last_seen(identity); seen >= state_.start) {
        ++next.reformed;
        next.absence += now - seen - 1;
      }
      life = {state_.n_cages++, labels[cage], now, now, -1, 0, 0, -1, -1, identity, -1, -1};
      ++next.births;
    } else {
      life = state_.live.lives[row];
      if (const Index before = state_.live.labels[row]; before != labels[cage]) {
        events.transitions.push_back(
            {before, labels[cage], move_between(*latest_, row, cages, Index(cage))});
      }
    }
    life.last = now;
    life.successor = life.successor_cage = life.lost_qwra = life.move = -1;
    ++life.seen;
  }
  return next;
}

// A guest whose cage only changes round it, or is divided anew, has not hopped.
std::size_t Tracker::follow_guests(const TrackedFrame& frame, const TrackerKeys& keys,
                                   Events& events) {
  const std::int64_t now = state_.now;
  const LiveCages& live = state_.live;
  Array<Stay>& stays = state_.stays;
  Array<std::int64_t> species;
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
          : residences_.add(now, frame,
                            {live.waters, numbers, live.labels, keys.sites, keys.surveys}, species,
                            events.residences, events.hops);

  // Where cages overlap, a guest keeps the one that it had, and else takes the first.
  hosts_.assign(stays.size(), no_index);
  // Which guests stay is hard to predict, so the others are listed without a branch.
  Array<std::pair<Index, Index>> newcomers(frame.guests.values.size());  // with their cages
  std::size_t n_newcomers = 0;
  for (Index cage = 0; cage < frame.guests.size(); ++cage) {
    for (const Index guest : frame.guests[cage]) {
      const bool is_home = stays[guest].cage == numbers[cage];
      stays[guest].last += is_home * (now - stays[guest].last);
      hosts_[guest] = is_home ? cage : hosts_[guest];
      newcomers[n_newcomers] = {guest, cage};
      n_newcomers += !is_home;
    }
  }
  newcomers.resize(n_newcomers);
  for (const auto& [guest, cage] : newcomers) {
    const Span<Index> waters = live.waters[cage];
    Stay& stay = stays[guest];
    if (stay.cage >= 0) {
      if (stay.last == now) continue;
      const bool may_have_hopped =
          moves[guest] == Residences::arrived || moves[guest] == Residences::hopped;
      if (may_have_hopped && n_shared_waters(homes_[guest], waters) == 0) {
        stay.hopped_to = numbers[cage];
        moves[guest] = Residences::hopped;
      }
      events.stays.push_back(stay);
    }
    stay = {guest, stay.species, numbers[cage], live.labels[cage], now, now, now, 0, -1};
    hosts_[guest] = cage;
    homes_[guest].assign(waters.begin(), waters.end());
  }
  Array<Index> gone(stays.size());
  std::size_t n_gone = 0;
  for (Index guest = 0; guest < stays.size(); ++guest) {
    gone[n_gone] = guest;
    n_gone += Index{stays[guest].cage >= 0} & Index{now - stays[guest].last > gap_};
  }
  for (const Index guest : Span(gone.data(), n_gone)) {
    events.stays.push_back(stays[guest]);
    stays[guest].cage = -1;
    homes_[guest].clear();
  }
  return std::count(moves.begin(), moves.end(), Residences::hopped);
}

Events Tracker::cut_off() const {
  Events events;
  Array<Index> rows(hashes_.size());
  std::iota(rows.begin(), rows.end(), Index{0});
  sort_by_waters(rows, state_.live.waters);
  for (const Index row : rows) {
    Life& life = events.lives.emplace_back(state_.live.lives[row]);
    life.ended = state_.now;
    life.cut_at_end = 1;
    life.successor = life.successor_cage = life.lost_qwra = life.move = -1;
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
