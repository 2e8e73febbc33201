#include "cagecore/pipeline/chunk.hpp"

namespace cagecore {

void Chunk::track(Run& run, FrameResult& result, Tracker& tracker) {
  tracker.check_fits(result.tracked);
  is_whole = false;
  follow(run, result, tracker);
  is_whole = true;
}

void Chunk::pack(FrameResult& result) {
  is_whole = false;
  if (result.is_kept) storer.add(checksums.size(), result.packed, *result.cages, result.columns);
  records.add(result.record);
  checksums.push_back(result.checksum);
  is_whole = true;
  result.cages = std::make_shared<CageList>();
  result.tracked = {};
  result.packed = {};
  result.columns = {};
}

void Chunk::reopen() {
  const RecordColumns earlier = std::exchange(records.joined, {});
  earlier.check();
  check_stored(checksums.size() == earlier.columns.size());
  records.add(earlier);
  storer.frames.check();
  storer = FrameStorer(std::move(storer.frames));
}

void Chunk::follow(Run& run, FrameResult& result, Tracker& tracker) {
  const Span<Index> tracked = result.tracked_cages;
  const auto cages = tracked.size() == result.cages->size() ? result.cages : std::make_shared<CageList>(result.cages->select(tracked));
  const Record lifetimes = tracker.add(run, cages, result.tracked, events);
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

Events follow_stored_cages(Run& run, const StoredFrames& frames, Tracker& tracker) {
  Events events;
  for (std::size_t row = 0; row < frames.layouts.size(); ++row) {
    const Span<Index> cages = frames.frame_cages[row];
    TrackedFrame frame;
    frame.type_names = {""};
    frame.type_of.assign(cages.size(), 0);
    frame.kinds.assign(cages.size(), Kind::sec);
    tracker.add(run, std::make_shared<CageList>(frames.cages.select(cages)), frame, events);
  }
  return events;
}

}  // namespace cagecore
