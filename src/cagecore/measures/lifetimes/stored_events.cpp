#include "cagecore/measures/lifetimes/stored_events.hpp"

#include <algorithm>

#include "cagecore/measures/lifetimes/moves.hpp"

namespace cagecore {
namespace {

// `revise` gets each event that is left, clipped and whole.
template <class Event, class Revise>
void clip_each(Array<Event>& events, std::int64_t start, std::int64_t stop, Revise revise) {
  std::size_t size = 0;
  for (Event event : events) {
    if (event.last < start || event.first >= stop) continue;
    const Event whole = event;
    event.first = std::max(event.first, start) - start;
    event.last = std::min(event.last, stop - 1) - start;
    event.cut_at_end |= whole.ended >= stop;
    revise(event, whole);
    events[size++] = event;
  }
  events.resize(size);
}

}  // namespace

void StoredEvents::check(std::int64_t start, std::int64_t stop) const {
  auto check_in = [](std::int64_t value, std::int64_t low, std::int64_t high) {
    if (value < low || value >= high) throw Damaged("its events do not fit its frames");
  };
  const std::int64_t n_labels = label_types.size();
  auto check_event = [&](const auto& event) {
    check_in(event.ended, start, stop);
    check_in(event.last, 0, stop);
    check_in(event.first, 0, event.last + 1);
    check_in(event.label, 0, n_labels);
  };
  if (identities.offsets.back() != identities.values.size()) {
    throw Damaged("its identities do not fit their waters");
  }
  check_stored(label_kinds.size() == label_types.size());
  for (const Kind kind : label_kinds) check_in(std::int64_t(kind), 0, kind_names.size());
  for (const Life& life : lives) {
    check_event(life);
    check_in(life.successor, -1, n_labels);
    check_in(life.identity, 0, no_index);
  }
  for (const Transition& change : transitions) {
    check_in(change.before, 0, n_labels);
    check_in(change.after, 0, n_labels);
    check_in(change.move, -1, move_names.size());
  }
  for (const Hop& hop : hops) {
    check_in(hop.from_label, 0, n_labels);
    check_in(hop.to_label, 0, n_labels);
    check_in(hop.species, 0, species.size());
    check_in(hop.frame, start, stop);
  }
  auto check_guests = [&](const auto& events) {
    for (const auto& event : events) {
      check_event(event);
      check_in(event.species, 0, species.size());
    }
  };
  check_guests(stays);
  check_guests(residences);
}

void StoredEvents::clip(std::int64_t start, std::int64_t stop) {
  clip_each(lives, start, stop, [](Life& life, const Life& whole) {
    const std::int64_t frames = life.last - life.first + 1, all = whole.last - whole.first + 1;
    if (frames < all) life.seen = whole.seen == all ? frames : -1;
    if (life.cut_at_end) life.successor = life.successor_cage = life.lost_qwra = -1;
  });
  auto is_outside = [&](const Hop& hop) { return hop.last < start || hop.frame >= stop; };
  hops.erase_from(std::remove_if(hops.begin(), hops.end(), is_outside));
  for (Hop& hop : hops) hop.last_caged -= start, hop.last -= start, hop.frame -= start;
  clip_each(stays, start, stop, [](Stay& stay, const Stay&) {
    if (stay.cut_at_end) stay.hopped_to = -1;
  });
  clip_each(residences, start, stop, [](Residence& residence, const Residence&) {
    residence.cut_at_start |= residence.first == 0;
    if (residence.cut_at_end) residence.melted = residence.hopped_to = -1;
  });
}

}  // namespace cagecore
