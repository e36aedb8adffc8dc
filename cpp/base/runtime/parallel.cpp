#include "base/runtime/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "base/runtime/machine.hpp"

namespace tsextend {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kPollInterval = std::chrono::milliseconds(30);

// A thread is started only for this much work, since starting and joining one takes some tens of
// microseconds.
constexpr double kNanosecondsPerThread = 150e3;

struct ThreadState {
  Job* job = nullptr;
  bool is_worker = false;
  bool in_loop = false;
};
thread_local ThreadState current;

struct Cancelled : std::exception {};

// This counts the calls of run_abandonable that were interrupted and still run. A forked child
// inherits the count but not the threads, so the count is valid only in the process that it names.
struct {
  std::atomic<std::int64_t> process{0};
  std::atomic<int> count{0};
} orphans;

// A decaying recursion ends in subnormal numbers, which cost a hundred cycles an operation on x86.
// Jobs therefore flush subnormal results to zero. Subnormal input is still read as it is.
#ifdef __SSE2__
std::uint64_t float_mode() { return _mm_getcsr(); }
void set_float_mode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
constexpr std::uint64_t kFlushToZero = _MM_FLUSH_ZERO_ON;
#else
std::uint64_t float_mode() { return 0; }
void set_float_mode(std::uint64_t /*mode*/) {}
constexpr std::uint64_t kFlushToZero = 0;
#endif

// Lets the calling thread wait for others while it keeps polling, and carries their first error.
class Completion {
 public:
  void fail(std::exception_ptr error) {
    const std::scoped_lock lock(mutex_);
    if (!error_) error_ = std::move(error);
  }

  void finish_one() {
    const std::scoped_lock lock(mutex_);
    ++finished_;
    changed_.notify_one();
  }

  void wait_for(std::size_t count) {
    while (!reached(count)) check_interrupt();
  }

  void rethrow() {
    const std::scoped_lock lock(mutex_);
    if (error_) std::rethrow_exception(error_);
  }

 private:
  bool reached(std::size_t count) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, kPollInterval, [&] { return finished_ == count; });
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t finished_ = 0;
  std::exception_ptr error_;
};

}  // namespace

struct JobAccess {
  static void check(Job& job) {
    if (job.cancelled_.load(std::memory_order_relaxed)) throw Cancelled{};
    if (current.is_worker || Clock::now() < job.next_poll_) return;
    set_float_mode(job.outer_float_mode_);
    job.poll_(job.progress_.load(std::memory_order_relaxed));
    set_float_mode(job.outer_float_mode_ | kFlushToZero);
    job.next_poll_ = Clock::now() + kPollInterval;
  }

  static void advance(Job& job, double share) {
    double seen = job.progress_.load(std::memory_order_relaxed);
    while (!job.progress_.compare_exchange_weak(seen, seen + share, std::memory_order_relaxed)) {
    }
  }

  static int workers(Job& job) {
    if (job.workers_ < 1) job.workers_ = usable_cores();
    return job.workers_;
  }

  static void cancel(Job& job) { job.cancelled_.store(true, std::memory_order_relaxed); }
};

Job::Job(int workers, Poll poll)
    : workers_(workers),
      poll_(std::move(poll)),
      next_poll_(Clock::now() + kPollInterval),
      outer_job_(current.job),
      outer_is_worker_(current.is_worker),
      outer_in_loop_(current.in_loop),
      outer_float_mode_(float_mode()) {
  current = {.job = this};
  set_float_mode(outer_float_mode_ | kFlushToZero);
}

Job::~Job() {
  set_float_mode(outer_float_mode_);
  current = {outer_job_, outer_is_worker_, outer_in_loop_};
}

void check_interrupt() {
  if (current.job != nullptr) JobAccess::check(*current.job);
}

void add_progress(double share) {
  if (current.job != nullptr) JobAccess::advance(*current.job, share);
}

int available_workers() {
  return current.job == nullptr || current.in_loop ? 1 : JobAccess::workers(*current.job);
}

void parallel(const Workload& load, const std::function<void(Tasks&)>& worker) {
  if (load.tasks == 0) return;
  Tasks tasks(load.tasks);
  double wanted =
      std::min(static_cast<double>(load.tasks), load.nanoseconds / kNanosecondsPerThread);
  if (wanted >= 2) wanted = std::min<double>(wanted, available_workers());
  if (wanted >= 2 && load.bytes_per_worker > 0) {
    wanted = std::min(wanted, allowed_bytes() / 2 / load.bytes_per_worker);
  }
  if (wanted < 2) {
    worker(tasks);
    return;
  }

  Job& job = *current.job;
  Completion completion;
  const auto guarded = [&](const auto& body) {
    try {
      body();
    } catch (const Cancelled&) {  // NOLINT(bugprone-empty-catch): the cause is already recorded
    } catch (...) {
      completion.fail(std::current_exception());
      JobAccess::cancel(job);
    }
  };

  std::vector<std::thread> threads;
  std::atomic<bool> are_started = false;
  current.in_loop = true;
  guarded([&] {
    try {
      while (static_cast<double>(threads.size()) + 2 <= wanted) {
        threads.emplace_back([&, mode = float_mode()] {
          current = {.job = &job, .is_worker = true, .in_loop = true};
          set_float_mode(mode);
          guarded([&] { worker(tasks); });
          // A thread that has ended can no longer be moved, so it waits until it has been.
          while (!are_started) std::this_thread::yield();
          completion.finish_one();
        });
        start_elsewhere(threads.back());
      }
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer threads will do
    }
    are_started = true;
    worker(tasks);
    completion.wait_for(threads.size());
  });
  are_started = true;
  for (std::thread& thread : threads) thread.join();
  current.in_loop = false;
  completion.rethrow();
}

void run_abandonable(std::function<void()> work) {
  // Abandoned calls hold their memory until they end, so they must not pile up.
  while (orphans.process == process_number() && orphans.count > 0) {
    std::this_thread::sleep_for(kPollInterval);
    check_interrupt();
  }
  struct Call {
    Completion completion;
    std::atomic<bool> one_side_has_left{false};
  };
  const auto call = std::make_shared<Call>();
  const auto run = [call, work = std::move(work), mode = float_mode()] {
    set_float_mode(mode);
    try {
      work();
    } catch (...) {
      call->completion.fail(std::current_exception());
    }
    if (call->one_side_has_left.exchange(true)) --orphans.count;
    call->completion.finish_one();
  };
  try {
    std::thread(run).detach();
  } catch (const std::system_error&) {
    run();
  }
  try {
    call->completion.wait_for(1);
  } catch (...) {
    if (orphans.process.exchange(process_number()) != process_number()) orphans.count = 0;
    if (!call->one_side_has_left.exchange(true)) ++orphans.count;
    throw;
  }
  call->completion.rethrow();
}

}  // namespace tsextend
