#include "cagecore/pipeline/chunk.hpp"

namespace cagecore {

void Chunk::track(Run& run, FrameResult& result, Tracker& tracker) {
  tracker.check_fits(result.tracked);
  is_whole = false;
  const Span<Index> tracked = result.tracked_cages;
  const auto cages = tracked.size() == result.cages->size()
                         ? result.cages
                         : std::make_shared<CageList>(result.cages->select(tracked));
  const Turnover turnover = tracker.add(run, cages, result.tracked, events);
  Tracking& tracking =
      result.tracking.emplace(Tracking{turnover,
                                       Array<std::int64_t>(tracked.size()),
                                       Array<std::int64_t>(tracked.size()),
                                       {tracker.hosts().begin(), tracker.hosts().end()}});
  for (std::size_t i = 0; i < tracked.size(); ++i) {
    tracking.cages[i] = tracker.life_of(i).cage;
    tracking.identities[i] = tracker.life_of(i).identity;
  }
  is_whole = true;
}

void Chunk::pack(FrameResult& result) {
  is_whole = false;
  add_tracking(result);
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

void add_tracking(FrameResult& result) {
  if (!result.tracking) return;
  const Tracking tracking = *std::exchange(result.tracking, {});
  const Span<Index> tracked = result.tracked_cages;
  result.record.extend_last(tracking.turnover.as_record());
  for (const auto& [key, ids] : {std::pair("cage.cage", &tracking.cages),
                                 std::pair("cage.identity", &tracking.identities)}) {
    Column* const column = result.columns.find(key);
    for (std::size_t i = 0; column && i < tracked.size(); ++i) {
      column->values.at(tracked[i]) = double((*ids)[i]);
    }
  }
  Column* const hosts = result.columns.find("guest.host");
  for (std::size_t guest = 0; hosts && guest < tracking.hosts.size(); ++guest) {
    const Index cage = tracking.hosts[guest];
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
