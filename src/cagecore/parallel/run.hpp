// How one call is run: on how many threads, and how it is stopped. All OpenMP is behind this class.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <string>
#include <thread>

#include "cagecore/base/callback.hpp"

namespace cagecore {

bool has_openmp();

class Run {
 public:
  // `interrupted` is called on the constructing thread only, a few times a second.
  explicit Run(int threads = 1, bool (*interrupted)() = nullptr);

  int threads() const { return threads_; }

  // Throws Interrupted if the work should stop. Any thread may call it; it costs a clock reading.
  void poll();
  // From so many seconds on, `poll` throws an Error with that text. No text lifts the limit.
  void limit_time(double seconds, std::string error);

  // Calls task(i, thread) for each i below `count`, and passes on the exception of the lowest i
  // that has one.
  void for_each(std::size_t count, Callback<void(std::size_t, int)> task);

  // Calls body(i) for each i below `count`; for light bodies, which go to threads in runs.
  template <class Body>
  void loop(std::size_t count, Body body) {
    for_each(n_runs(count), [&](std::size_t part, int) {
      const std::size_t end = std::min(count, (part + 1) * run_length);
      for (std::size_t i = part * run_length; i < end; ++i) body(i);
    });
  }

  static constexpr std::size_t run_length = 2048;
  static std::size_t n_runs(std::size_t count) { return (count + run_length - 1) / run_length; }

 private:
  int threads_;
  std::chrono::steady_clock::time_point deadline_;
  std::string too_late_;
  bool (*interrupted_)();
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  std::atomic<bool> stopped_{false};
};

}  // namespace cagecore
