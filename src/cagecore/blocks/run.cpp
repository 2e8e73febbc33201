#include "cagecore/blocks/run.hpp"

#include <exception>

#include "cagecore/base/error.hpp"

#ifdef _OPENMP
#include <omp.h>
#ifndef _WIN32
#include <pthread.h>
#endif
#endif

namespace cagecore {
namespace {

// GNU OpenMP waits for ever on the threads that a fork left behind, so a child of a process that
// has used them keeps to one thread.
std::atomic<bool> threads_lost{false};

[[maybe_unused]] void watch_for_fork() {
#if defined(_OPENMP) && !defined(_WIN32)
  [[maybe_unused]] static const int once =
      pthread_atfork(nullptr, nullptr, [] { threads_lost = true; });
#endif
}

}  // namespace

bool has_openmp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

Run::Run(int threads, bool (*interrupted)())
    : threads_(has_openmp() && !threads_lost ? std::max(threads, 1) : 1),
      interrupted_(interrupted) {}

void Run::poll() {
  if (interrupted_ && std::this_thread::get_id() == owner_ && !stopped_) {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_poll_ > std::chrono::milliseconds(50)) {
      last_poll_ = now;
      if (interrupted_()) stopped_ = true;
    }
  }
  if (stopped_) throw Interrupted();
}

void Run::for_each(std::size_t count, const std::function<void(std::size_t, int)>& task) {
#ifdef _OPENMP
  if (threads_ > 1 && count > 1) {
    watch_for_fork();
    std::atomic<std::size_t> next{0};
    std::exception_ptr failure;
#pragma omp parallel num_threads(threads_)
    try {
      for (std::size_t i = next++; i < count; i = next++) {
        poll();
        task(i, omp_get_thread_num());
      }
    } catch (const Interrupted&) {
      stopped_ = true;
    } catch (...) {
      if (!stopped_.exchange(true)) failure = std::current_exception();
    }
    if (failure) std::rethrow_exception(failure);
    poll();
    return;
  }
#endif
  for (std::size_t i = 0; i < count; ++i) {
    poll();
    task(i, 0);
  }
}

}  // namespace cagecore
