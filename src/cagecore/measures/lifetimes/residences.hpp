// Follows each guest in its site, which outlasts the opening and closing of the cage round it.
#pragma once

#include "cagecore/measures/lifetimes/tracked_frame.hpp"

namespace cagecore {

// Frames and labels are as for a Life.
struct Residence {
  std::int64_t guest, species;
  std::int64_t cage, label;  // that it began in; the cage is -1 for a guest that has no site
  std::int64_t first, last, ended;
  std::int64_t cut_at_start, cut_at_end;
  std::int64_t melted;     // 1 if the site's waters scattered, 0 if the guest left them, else -1
  std::int64_t hopped_to;  // the cage that it was in when it had left, or -1
};

// A guest's move from one site to another, while the first still stands.
struct Hop {
  std::int64_t guest, species;
  std::int64_t from_label, to_label, to_cage;
  // The last frame in which it was in a cage at the first site, the last of its residence there,
  // and the one in which it arrived.
  std::int64_t last_caged, last, frame;
  std::int64_t face;  // the size of the face between the two cages; 0 if they share none
  Vec3 vector;        // from one site's centre to the other's
};

// Of the site that a guest is in, or has left and not yet replaced.
struct Departure {
  std::int64_t label, last_caged, last;
};

// A site is the waters of the last cage that the guest was in there.
struct OpenResidences {
  Array<Residence> each;  // by guest; empty until a frame has positions
  Ragged<Index> sites;
  // By guest too, or both empty. A guest that is on its way from a site has that one's waters.
  Array<Departure> departures;
  Ragged<Index> left_sites;
};

// One frame's cages, as the tracker knows them.
struct NamedCages {
  const Ragged<Index>& waters;
  Span<std::int64_t> numbers;
  Span<Index> labels;
  const Ragged<Index>& sites;  // this and the next as in TrackerKeys
  Span<Survey> surveys;
};

// The sites of TrackerKeys, from the waters of each cage.
Ragged<Index> choose_sites(const Ragged<Index>& cages, const TrackedFrame& frame);

// Adds the surveys to the keys of some consecutive frames. It guesses that a guest's site is the
// last one that it had in these frames, or else the first, which spares the tracker most of its own
// surveys.
void survey_ahead(Span<TrackedFrame*> frames);

class Residences {
 public:
  // To a new site: from none, from one that it left in this frame, or as its site melted.
  enum Move : std::uint8_t { none, arrived, hopped, caged_anew };

  Residences() = default;
  // Throws Damaged unless they are sound for a run that has reached frame `now`.
  Residences(OpenResidences open, std::int64_t now, std::size_t n_guests);

  // Appends what the frame ends to `ended`. Returns each guest's move.
  // `species` are the tracker's numbers for those of the frame.
  Array<Move> add(std::int64_t now, const TrackedFrame& frame, const NamedCages& cages,
                  Span<std::int64_t> species, Array<Residence>& ended, Array<Hop>& hops);
  OpenResidences open() const;

 private:
  Array<Residence> open_;
  std::vector<Array<Index>> sites_, left_sites_;
  Array<Departure> departures_;
  // The cage that has exactly a site's waters, if that is known, which spares comparing them.
  Array<std::int64_t> site_cages_;
  Array<std::uint64_t> site_hashes_;  // 0 until one is needed
};

}  // namespace cagecore
