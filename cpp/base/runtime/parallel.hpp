// The one parallel loop, with cancellation and progress.
//
// Threads start and end inside each loop. No pool or lock outlives a call, so the process can fork
// at any time, and calls from several threads do not meet. The one thread that can outlive a call
// is that of run_abandonable, after an interrupt.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

#include "base/index.hpp"

namespace tsextend {

// A job is one call from Python into the core. While it exists, the functions below refer to it,
// both on the thread that made it and on that thread's workers.
class Job {
 public:
  // This callback receives the fraction of the work that is done. It runs on the calling thread
  // about 30 times a second, and cancels the job by throwing.
  using Poll = std::function<void(double)>;

  // `workers` below 1 means every usable core.
  Job(int workers, Poll poll);
  ~Job();
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

 private:
  friend struct JobAccess;
  int workers_;
  Poll poll_;
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> cancelled_{false};
  std::atomic<double> progress_{0};
  Job* outer_job_;
  bool outer_is_worker_;
  bool outer_in_loop_;
  std::uint64_t outer_float_mode_;
};

// Throws if the job has been cancelled, as by Ctrl-C. Long loops must call it every few
// milliseconds.
void check_interrupt();

// Counts arithmetic operations, and calls check_interrupt() after every 65,536. It serves loops
// whose steps vary in cost.
class Poller {
 public:
  void tick(Index operations) {
    spent_ += operations;
    if (spent_ > kOperationsPerCheck) [[unlikely]] {
      spent_ = 0;
      check_interrupt();
    }
  }

 private:
  static constexpr Index kOperationsPerCheck = 1 << 16;
  Index spent_ = 0;
};

// Calls body(i) for i = 0, ..., count - 1, and checks for interrupts on the way. It serves steps of
// a few nanoseconds.
template <class Body>
void polling_for(Index count, Body body) {
  constexpr Index kChunk = 1 << 16;
  for (Index start = 0; start < count; start += kChunk) {
    if (start > 0) check_interrupt();
    const Index end = std::min(count, start + kChunk);
    for (Index i = start; i < end; ++i) body(i);
  }
}

// Records that a further fraction `share` of the job is done.
void add_progress(double share);

// Returns the number of threads that a loop started here could use, which is 1 inside another
// parallel loop.
int available_workers();

// Hands out the numbers of a loop's tasks, in order and each once.
class Tasks {
 public:
  explicit Tasks(Index count) : count_(count) {}

  std::optional<Index> next() {
    const Index task = next_.fetch_add(1, std::memory_order_relaxed);
    if (task >= count_) return std::nullopt;
    if (task > 0) check_interrupt();
    return task;
  }

 private:
  Index count_;
  std::atomic<Index> next_{0};
};

struct Workload {
  Index tasks;
  double nanoseconds;           // the rough total time; a small job stays on the calling thread
  double bytes_per_worker = 0;  // limits the threads to what memory can hold
};

// Runs `worker` once on each of some threads, the caller among them. A worker sets up its own
// scratch space and then drains the tasks. The first exception stops the rest and is rethrown.
void parallel(const Workload& load, const std::function<void(Tasks&)>& worker);

// Runs a long library call that cannot check for interrupts. If the job is cancelled, the call is
// left to finish on its own thread, so `work` must own everything that it touches.
void run_abandonable(std::function<void()> work);

}  // namespace tsextend
