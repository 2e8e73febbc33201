#include "cagecore/parallel/run.hpp"

#include <exception>
#include <mutex>
#include <vector>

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
  if (!too_late_.empty() && std::chrono::steady_clock::now() > deadline_) throw Error(too_late_);
}

void Run::limit_time(double seconds, std::string error) {
  deadline_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(long(1e3 * seconds));
  too_late_ = std::move(error);
}

void Run::for_each(std::size_t count, Callback<void(std::size_t, int)> task) {
#ifdef _OPENMP
  if (threads_ > 1 && count > 1) {
    watch_for_fork();
    // Each thread starts on a share of its own, and then helps with the others. Threads that work
    // side by side would each have the kernel clear the same fresh page.
    struct alignas(128) Share {
      std::atomic<std::size_t> next;
      std::size_t end;
    };
    std::vector<Share> shares(std::min<std::size_t>(threads_, count));
    for (std::size_t k = 0; k < shares.size(); ++k) {
      shares[k].next = count * k / shares.size();
      shares[k].end = count * (k + 1) / shares.size();
    }
    std::exception_ptr failure;
    std::atomic<std::size_t> failed{count};  // tasks after it are dropped
    std::mutex mutex;
#pragma omp parallel num_threads(threads_)
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const int thread = omp_get_thread_num();
      Share& share = shares[(thread + k) % shares.size()];
      for (std::size_t i; share.next < share.end && (i = share.next++) < share.end && i < failed;) {
        try {
          poll();
          task(i, thread);
        } catch (const Interrupted&) {
          stopped_ = true;
          break;
        } catch (...) {
          const std::lock_guard<std::mutex> lock(mutex);
          if (i > failed) break;
          failed = i;
          failure = std::current_exception();
        }
      }
    }
    poll();
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (std::size_t i = 0; i < count; ++i) {
    poll();
    task(i, 0);
  }
}

}  // namespace cagecore
