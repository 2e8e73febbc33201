// The chance that a cage is still there after a lag, unbroken or at all.
//
// Every frame in which a cage is there serves as an origin, unless the lag would take it past a
// break or the end of the run. So the end cuts no life short, and the start needs no birth.
#pragma once

#include "cagecore/measures/lifetimes/clock.hpp"
#include "cagecore/measures/lifetimes/tracker.hpp"

namespace cagecore {

class Survival {
 public:
  void add(Span<Life> lives);
  // For each label and lag: the origins, those whose life goes on so long, and those whose waters
  // are a cage then. `clock` has had every frame.
  Array<double> sums(const Clock& clock, std::size_t n_labels, Span<std::int64_t> lags) const;

 private:
  struct Stretch {
    Index identity, label, first, stop;
  };
  Array<Stretch> lives_;
};

}  // namespace cagecore
