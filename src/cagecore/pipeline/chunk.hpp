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

  // Adds the frame's lifetimes to its record, and the ids and the guests' cages to its columns.
  void track(Run& run, FrameResult& result, Tracker& tracker) {
    tracker.check_fits(result.tracked);
    is_whole = false;
    follow(run, result, tracker);
    is_whole = true;
  }

  // Takes a frame that has been tracked, if the run tracks. All but its record is used up.
  void pack(FrameResult& result) {
    is_whole = false;
    if (result.is_kept) storer.add(checksums.size(), result.packed, result.cages, result.columns);
    records.add(result.record);
    checksums.push_back(result.checksum);
    is_whole = true;
    result.cages = {};
    result.tracked = {};
    result.packed = {};
    result.columns = {};
  }

  // Makes a chunk whose arrays have been loaded ready to take more frames.
  void reopen() {
    const RecordColumns earlier = std::exchange(records.joined, {});
    earlier.check();
    check_stored(checksums.size() == earlier.columns.size());
    records.add(earlier);
    storer.frames.check();
    storer = FrameStorer(std::move(storer.frames));
  }

  template <class Visit>
  void arrays(Visit&& visit) {
    records.joined.arrays(visit);
    visit("checksums", checksums);
    events.arrays(visit);
    storer.frames.arrays(visit);
  }

 private:
  void follow(Run& run, FrameResult& result, Tracker& tracker) {
    const Span<Index> tracked = result.tracked_cages;
    const Record lifetimes =
        tracked.size() == result.cages.size()
            ? tracker.add(run, result.cages, result.tracked, events)
            : tracker.add(run, result.cages.select(tracked), result.tracked, events);
    result.record.extend_last(lifetimes.as_columns());
    for (const auto& [key, id] :
         {std::pair("cage.cage", &Life::cage), std::pair("cage.identity", &Life::identity)}) {
      Column* const ids = result.columns.find(key);
      for (std::size_t i = 0; ids && i < tracked.size(); ++i) {
        ids->values.at(tracked[i]) = double(tracker.life_of(i).*id);
      }
    }
    Column* const hosts = result.columns.find("guest.host");
    for (std::size_t guest = 0; hosts && guest < tracker.hosts().size(); ++guest) {
      const Index cage = tracker.hosts()[guest];
      if (cage != no_index) hosts->values.at(guest) = tracked[cage];
    }
  }
};

// Shows the tracker the cages of checked frames, with no types and no guests. That is enough for
// their ids.
inline Events follow_stored_cages(Run& run, const StoredFrames& frames, Tracker& tracker) {
  Events events;
  for (std::size_t row = 0; row < frames.layouts.size(); ++row) {
    const Span<Index> cages = frames.frame_cages[row];
    TrackedFrame frame;
    frame.type_names = {""};
    frame.type_of.assign(cages.size(), 0);
    frame.kinds.assign(cages.size(), Kind::sec);
    tracker.add(run, frames.cages.select(cages), frame, events);
  }
  return events;
}

}  // namespace cagecore
