// From the tracker's frames, which count from 0, to the trajectory's frames and times.
#pragma once

#include <cmath>

#include "cagecore/base/array.hpp"

namespace cagecore {

// The columns that lives, stays and residences share.
struct Spans {
  Array<std::int64_t> first_frame, last_frame, frames;
  Array<double> time;  // in ps
  Array<std::int64_t> cut_at_start;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("first_frame", first_frame);
    visit("last_frame", last_frame);
    visit("frames", frames);
    visit("time", time);
    visit("cut_at_start", cut_at_start);
  }
};

// Each frame lasts until the next. Where the time stands still or turns round, as at a restart,
// before a break, and for the last frame, it lasts as long as the one before. So every duration is
// positive, also in a run that is read backwards.
class Clock {
 public:
  // Takes the next frames. Times are in ps, and NaN if unknown. A break is marked by 1.
  void advance(Span<double> numbers, Span<double> times, Span<double> after_break);

  std::size_t size() const { return numbers_.size(); }
  // The frame after the last one that follows `frame` without a break.
  std::size_t end_of_stretch(std::size_t frame) const;
  // The mean time between frames that are `lag` apart.
  double mean_time(std::size_t lag) const;
  // Of events from their first frames to their last.
  Spans spans(Span<std::int64_t> first, Span<std::int64_t> last) const;

 private:
  Array<std::int64_t> numbers_;
  Array<double> elapsed_{0};   // when each frame starts, and when the latest ends
  Array<std::size_t> breaks_;  // the frames that come after one
  double direction_ = 0, last_time_ = NAN, last_step_ = NAN;
};

}  // namespace cagecore
