#include "cagecore/measures/lifetimes/clock.hpp"

#include <algorithm>

namespace cagecore {
namespace {

// 1 if most steps go forwards, -1 if most go backwards, and 0 if none goes anywhere.
double direction_of(Span<double> steps) {
  const auto forwards = std::count_if(steps.begin(), steps.end(), [](double s) { return s > 0; });
  const auto backwards = std::count_if(steps.begin(), steps.end(), [](double s) { return s < 0; });
  return backwards > forwards ? -1 : forwards > 0;
}

}  // namespace

void Clock::advance(Span<double> numbers, Span<double> times, Span<double> after_break) {
  check_stored(times.size() == numbers.size() && after_break.size() == numbers.size());
  if (numbers.empty()) return;
  const std::size_t start = std::max<std::size_t>(size(), 1) - 1;
  Array<double> steps;  // from each frame to the next, from `start` on
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (after_break[i] == 1) breaks_.push_back(size());
    if (size() > 0) steps.push_back(after_break[i] == 1 ? NAN : times[i] - last_time_);
    last_time_ = times[i];
    numbers_.push_back(std::abs(numbers[i]) < 1e18 ? std::int64_t(numbers[i]) : 0);
  }
  if (direction_ == 0) direction_ = direction_of(steps);
  steps.push_back(NAN);
  for (const double step : steps) {
    if (std::isnan(last_step_) && step * direction_ > 0) last_step_ = step * direction_;
  }
  // The earlier frames may have had no times to go by.
  if (std::isnan(elapsed_[start])) {
    for (std::size_t frame = 0; frame <= start; ++frame) elapsed_[frame] = frame * last_step_;
  }
  elapsed_.resize(start + 1, 0);
  double sum = 0;
  for (const double step : steps) {
    if (step * direction_ > 0) last_step_ = step * direction_;
    elapsed_.push_back(elapsed_[start] + (sum += last_step_));
  }
}

std::size_t Clock::end_of_stretch(std::size_t frame) const {
  const auto next = std::upper_bound(breaks_.begin(), breaks_.end(), frame);
  return next == breaks_.end() ? size() : *next;
}

double Clock::mean_time(std::size_t lag) const {
  if (std::isnan(elapsed_.back())) return NAN;
  double sum = 0;
  for (std::size_t i = 0; i + lag < size(); ++i) sum += elapsed_[i + lag] - elapsed_[i];
  return sum / double(size() - lag);
}

Spans Clock::spans(Span<std::int64_t> first, Span<std::int64_t> last) const {
  check_stored(first.size() == last.size());
  Spans spans;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const auto from = std::size_t(first[i]), to = std::size_t(last[i]);
    check_stored(from <= to && to < size());
    spans.first_frame.push_back(numbers_[from]);
    spans.last_frame.push_back(numbers_[to]);
    spans.frames.push_back(to - from + 1);
    spans.time.push_back(elapsed_[to + 1] - elapsed_[from]);
    spans.cut_at_start.push_back(from == 0 ||
                                 std::binary_search(breaks_.begin(), breaks_.end(), from));
  }
  return spans;
}

}  // namespace cagecore
