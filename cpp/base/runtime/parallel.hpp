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

// The scope of one call into the core. While it lives, the functions below refer to it, on the
// thread that made it and on that thread's workers.
class Job {
 public:
  // Receives the share of the work that is done. It runs on the calling thread, some 30 times a
  // second, and cancels the job by throwing.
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

// Throws if the job has been cancelled. Long loops call it every few milliseconds at most.
void checkpoint();

// Calls checkpoint() once enough work has added up, for loops whose steps vary in cost.
class Pacer {
 public:
  void spend(Index operations) {
    spent_ += operations;
    if (spent_ > kOperationsPerCheck) [[unlikely]] {
      spent_ = 0;
      checkpoint();
    }
  }

 private:
  static constexpr Index kOperationsPerCheck = 1 << 16;
  Index spent_ = 0;
};

// Calls body(i) for i below `count`, with checkpoints. For steps of a few nanoseconds.
template <class Body>
void paced_for(Index count, Body body) {
  constexpr Index kChunk = 1 << 16;
  for (Index start = 0; start < count; start += kChunk) {
    if (start > 0) checkpoint();
    const Index end = std::min(count, start + kChunk);
    for (Index i = start; i < end; ++i) body(i);
  }
}

// Records that a further `share` of the job, out of 1, is done.
void add_progress(double share);

// How many threads a loop started here could use: 1 inside another threaded loop.
int available_workers();

// Hands out the numbers of a loop's tasks, in order and each once.
class Tasks {
 public:
  explicit Tasks(Index count) : count_(count) {}

  std::optional<Index> next() {
    const Index task = next_.fetch_add(1, std::memory_order_relaxed);
    if (task >= count_) return std::nullopt;
    if (task > 0) checkpoint();
    return task;
  }

 private:
  Index count_;
  std::atomic<Index> next_{0};
};

struct Workload {
  Index tasks;
  double nanoseconds;           // a rough total, which keeps small jobs on the calling thread
  double bytes_per_worker = 0;  // limits the threads to what memory can hold
};

// Runs `worker` once on each of some threads, the caller among them. A worker sets up its own
// scratch space and then drains the tasks. The first exception stops the rest and is rethrown.
void parallel(const Workload& load, const std::function<void(Tasks&)>& worker);

// Runs a long library call that cannot reach a checkpoint. If the job is cancelled, the call is
// left to finish on its own thread, so `work` must own everything that it touches.
void run_abandonable(std::function<void()> work);

}  // namespace tsextend
