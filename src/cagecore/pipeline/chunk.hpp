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

  // Without lifetimes, `tracker` is null. With them, their numbers join the result's own record.
  // The rest of the result is used up.
  void add(Run& run, FrameResult& result, Tracker* tracker) {
    if (tracker) tracker->check_fits(result.tracked);
    is_whole = false;
    if (tracker) {
      result.record.extend_last(
          tracker->add(run, result.cages, result.tracked, events).as_columns());
    }
    if (result.is_kept) storer.add(checksums.size(), result.packed, result.cages);
    records.add(result.record);
    checksums.push_back(result.checksum);
    is_whole = true;
    result.cages = {};
    result.tracked = {};
    result.packed = {};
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
};

}  // namespace cagecore
