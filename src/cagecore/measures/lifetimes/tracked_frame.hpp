// One frame, as the tracker takes it.
#pragma once

#include <optional>

#include "cagecore/cages/listing.hpp"
#include "cagecore/geometry/frame.hpp"
#include "cagecore/measures/lifetimes/succession.hpp"

namespace cagecore {

constexpr Index spare_bonded = 4;

// Where a guest is with respect to a site.
enum class Place : std::uint8_t { unknown, at_home, left, melted };

// The place of a guest that is in no cage, if its site is the one with that hash.
struct Survey {
  std::uint64_t site;
  Index guest;
  Place place;
};

// What follows from one frame alone, and so is worked out beside the other frames.
struct TrackerKeys {
  Array<std::uint64_t> hashes;  // of each cage's waters
  // Vertices where three rings meet, and four (Hao et al.).
  std::size_t twra = 0, qwra = 0;
  Ragged<Index> qwra_bonds;  // for each cage, as pairs: the bonds of the rings at the latter
  Ragged<Index> bonded;      // for each water, the higher ones; and `spare_bonded` more values
  // For each guest of each cage in turn, its site: the cage's waters, or the nearest of them.
  Ragged<Index> sites;
  // These two are there only if the same worker had the frames about it.
  Succession succession;
  Array<Survey> surveys;
};

// What the tracker needs of a frame, besides the listing of its cages.
struct TrackedFrame {
  std::int64_t n_waters = 0;
  std::vector<std::string> type_names;
  Array<Index> type_of;
  Array<Kind> kinds;
  Ragged<Index> guests;  // inside each cage
  Species species;
  // In pairs, lower water first. They are needed only if a cage can have a four-edge vertex.
  Array<Index> bonds;
  // The waters' positions are followed by the additives'. All three are empty if they are unknown.
  Array<Vec3> water_positions, guest_positions, box_rows;
  std::int64_t periodic = 0;         // a bit for each row
  std::int64_t after_break = false;  // whether frames are missing before it
  std::optional<TrackerKeys> keys;   // they do not travel with the arrays

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("n_waters", n_waters);
    visit("type_names", type_names);
    visit("types", type_of);
    visit("kinds", kinds);
    visit("cage_guest_counts", RowSizes{guests.offsets});
    visit("cage_guests", guests.values);
    visit("species_names", species.names);
    visit("guest_species", species.of_guest);
    visit("bonds", bonds);
    visit("water_positions", water_positions);
    visit("guest_positions", guest_positions);
    visit("box_rows", box_rows);
    visit("periodic_rows", periodic);
    visit("after_break", after_break);
  }
  // With only the chosen cages.
  void select(Span<Index> chosen) {
    keys.reset();
    Ragged<Index> inside;
    for (std::size_t i = 0; i < chosen.size(); ++i) {  // they ascend
      type_of[i] = type_of[chosen[i]];
      kinds[i] = kinds[chosen[i]];
      inside.add_row(guests[chosen[i]]);
    }
    type_of.resize(chosen.size());
    kinds.resize(chosen.size());
    guests = std::move(inside);
  }
  // Starts to load its short arrays, which another thread has written.
  void fetch_ahead() const;
  // Throws Damaged unless it fits these cages.
  void check(const CageList& cages) const;
};

TrackerKeys find_keys(Run& run, const CageList& cages, const TrackedFrame& frame);

// How many of two ascending lists' items are in both.
inline std::size_t count_common(Span<Index> a, Span<Index> b) {
  std::size_t shared = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const Index x = a[i], y = b[j];
    shared += x == y;
    i += x <= y;
    j += y <= x;
  }
  return shared;
}

// The waters that two cages share, if that is over half of the smaller one's; else 0.
inline std::size_t n_shared_waters(Span<Index> a, Span<Index> b) {
  const std::size_t shared = count_common(a, b);
  return 2 * shared > std::min(a.size(), b.size()) ? shared : 0;
}

}  // namespace cagecore
