// What crosses frames: the results of consecutive frames, tracked and joined into columns.
#pragma once

#include "cagecore/pipeline/analyse.hpp"
#include "cagecore/pipeline/stored_frames.hpp"

namespace cagecore {

// A chunk in the making.
struct Chunk {
  RecordJoiner records;
  Array<std::uint64_t> checksums;
  Events events;
  FrameStorer storer;
  // False once memory has run out with a frame half added, here or in the tracker.
  bool is_whole = true;

  // Only what must be done in order. The rest is left to `add_tracking`.
  void track(Run& run, FrameResult& result, Tracker& tracker);

  // Takes a frame that has been tracked, if the run tracks. All but its record is used up.
  void pack(FrameResult& result);

  // Makes a chunk whose arrays have been loaded ready to take more frames.
  void reopen();

  template <class Visit>
  void arrays(Visit&& visit) {
    records.joined.arrays(visit);
    visit("checksums", checksums);
    events.arrays(visit);
    storer.frames.arrays(visit);
  }
};

// Adds a tracked frame's lifetimes to its record, and the ids and the guests' cages to its columns,
// unless that has been done.
void add_tracking(FrameResult& result);

// Shows the tracker the cages of checked frames, with no types and no guests. That is enough for
// their ids.
Events follow_stored_cages(Run& run, const StoredFrames& frames, Tracker& tracker);

}  // namespace cagecore
