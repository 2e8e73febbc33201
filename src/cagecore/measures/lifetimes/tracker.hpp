// Follows cages and their guests from frame to frame.
#pragma once

#include <tuple>
#include <unordered_map>

#include "cagecore/measures/lifetimes/identities.hpp"
#include "cagecore/measures/lifetimes/residences.hpp"
#include "cagecore/measures/record.hpp"

namespace cagecore {

// Frames count those given, from 0, and `ended` is the one in which an end became certain. A label
// is a type and a kind of cage.
struct Life {
  std::int64_t cage, label;  // the label at birth
  std::int64_t first, last, ended, seen;
  std::int64_t cut_at_end;
  std::int64_t successor;       // the label of the cage that it turned into, or -1
  std::int64_t lost_qwra;       // 1 or 0 for a cage that died with a four-ring aggregation, else -1
  std::int64_t identity;        // the same for all lives of the same waters
  std::int64_t successor_cage;  // the cage that it turned into, or -1
  std::int64_t move;            // the CageMove by which it did, or -1
};

struct Transition {
  std::int64_t before, after;  // labels
  std::int64_t move;           // a CageMove; -1 if the faces of the first cage are not known
};

struct Stay {
  std::int64_t guest, species, cage, label;
  std::int64_t first, last, ended;
  std::int64_t cut_at_end;
  std::int64_t hopped_to;  // the cage that the guest moved to, or -1
};

// What has come to an end, in the order in which it did.
struct Events {
  Array<Life> lives;
  Array<Transition> transitions;
  Array<Stay> stays;
  Array<Residence> residences;
  Array<Hop> hops;
  Ragged<Index> identities;  // the waters of those that are new, in the order of their numbers

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("lives", lives);
    visit("transitions", transitions);
    visit("stays", stays);
    visit("residences", residences);
    visit("hops", hops);
    visit("identity_sizes", RowSizes{identities.offsets});
    visit("identity_waters", identities.values);
  }
};

// The cages of the latest frame, and after them those that are missing from it.
struct LiveCages {
  Array<Life> lives;
  Array<Index> labels;  // as last seen
  Ragged<Index> waters;
  Ragged<Index> qwra_bonds;  // as pairs: those of all the rings at its four-edge vertices
};

// What a tracker knows, from which another can carry on once it has remembered the events.
struct TrackerState {
  std::int64_t now = -1, n_cages = 0, n_waters = 0;
  std::int64_t start = 0;  // the first frame since the latest break
  // These only grow, so the numbers in earlier events stay valid.
  std::vector<std::string> label_types, species;
  Array<Kind> label_kinds;
  LiveCages live;
  Array<Stay> stays;    // by guest; the cage is -1 for one that is in none
  Ragged<Index> homes;  // by guest: the waters of that cage
  OpenResidences residences;
  CageList latest;  // the latest frame's cages, for their faces; or none

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("tracker_frame", now);
    visit("tracker_start", start);
    visit("tracker_cages", n_cages);
    visit("tracker_waters", n_waters);
    visit("label_types", label_types);
    visit("label_kinds", label_kinds);
    visit("species", species);
    visit("open_lives", live.lives);
    visit("open_labels", live.labels);
    visit("open_water_counts", RowSizes{live.waters.offsets});
    visit("open_waters", live.waters.values);
    visit("open_qwra_counts", RowSizes{live.qwra_bonds.offsets});
    visit("open_qwra_bonds", live.qwra_bonds.values);
    visit("open_stays", stays);
    visit("home_water_counts", RowSizes{homes.offsets});
    visit("home_waters", homes.values);
    visit("open_residences", residences.each);
    visit("site_water_counts", RowSizes{residences.sites.offsets});
    visit("site_waters", residences.sites.values);
    visit("departures", residences.departures);
    visit("left_water_counts", RowSizes{residences.left_sites.offsets});
    visit("left_waters", residences.left_sites.values);
    visit("open_cage_faces", RowSizes{latest.face_offsets});
    visit("open_face_sizes", RowSizes{latest.faces.offsets});
    visit("open_face_corners", latest.faces.values);
  }
};

// What happened in one frame.
struct Turnover {
  std::size_t births, deaths, alive, transitions, hops, twra, qwra;
  // The births of known waters, and the frames that they missed.
  std::size_t reformed, absence;

  // Under "lifetimes".
  RecordColumns as_record() const;
};

class Tracker {
 public:
  // A cage, or a guest in it, may be missing for up to `gap` frames in a row. Throws Damaged unless
  // the state is sound.
  explicit Tracker(std::int64_t gap = 0, TrackerState state = {});

  // Throws unless the frame has as many molecules as those before it.
  void check_fits(const TrackedFrame& frame) const;
  // Appends what the frame ends to `events`. The frame's keys are used up.
  Turnover add(Run& run, std::shared_ptr<const CageList> shared, TrackedFrame& frame,
               Events& events);
  // For a tracker that carries on: takes the events of each earlier part of the run, in order.
  void remember(const Events& events);
  // What would end if the run did now.
  Events cut_off() const;
  TrackerState state() const;

  // The life of one of the latest frame's cages.
  const Life& life_of(std::size_t cage) const { return state_.live.lives[cage]; }
  // For each guest: the cage of the latest frame that it stays in, or `no_index`.
  Span<Index> hosts() const { return hosts_; }

 private:
  struct Renewal {
    LiveCages live;
    std::size_t births = 0, reformed = 0, absence = 0;  // as in Turnover
  };

  // Cuts off all that is open, since frames are missing before the next.
  void start_afresh(Events& events);
  Array<Index> label_cages(const TrackedFrame& frame);
  Renewal renew(const CageList& cages, TrackerKeys& keys, Span<Index> labels, Span<Index> live_of,
                Events& events);
  // Returns the number of hops.
  std::size_t follow_guests(const TrackedFrame& frame, const TrackerKeys& keys, Events& events);

  std::int64_t gap_;
  TrackerState state_;  // but for its homes, residences and latest cages, which are kept below
  std::shared_ptr<const CageList> latest_ = std::make_shared<CageList>();
  std::vector<Array<Index>> homes_;
  Array<std::uint64_t> hashes_;  // of the live cages
  Array<Index> hosts_;
  Residences residences_;
  Identities identities_;
  std::array<std::unordered_map<std::string, Index>, kind_names.size()> labels_;  // by kind, type
};

}  // namespace cagecore
