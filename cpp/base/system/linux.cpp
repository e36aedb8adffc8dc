// The functions of system.hpp on Linux.
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "base/system/cgroups.hpp"
#include "base/system/posix.hpp"

namespace tsextend {
namespace {

// A process can be moved to another group at any time, but reading the limits takes longer than a
// small call. So they are kept for a second, and without a lock, which a fork could leave held.
GroupLimits group_limits() {
  using Clock = std::chrono::steady_clock;
  static constinit std::atomic<double> cores = kInfinity;
  static constinit std::atomic<double> bytes = kInfinity;
  static constinit std::atomic<Clock::time_point> expiry = Clock::time_point::min();
  if (Clock::now() > expiry.load()) {
    const GroupLimits fresh = read_group_limits();
    cores = fresh.cores;
    bytes = fresh.bytes;
    expiry = Clock::now() + std::chrono::seconds(1);
  }
  return {cores, bytes};
}

}  // namespace

double allowed_cores() {
  double cores = std::thread::hardware_concurrency();
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
  return std::min(cores, group_limits().cores);
}

double allowed_bytes() { return std::min(posix::allowed_bytes(), group_limits().bytes); }

// Linux often queues a new thread behind its busy parent, above all in a virtual machine, and moves
// it to an idle core only milliseconds later. Briefly forbidding the parent's core moves it at
// once.
void start_elsewhere(std::thread& thread) {
  cpu_set_t allowed;
  const int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(core, &others);
  if (pthread_setaffinity_np(thread.native_handle(), sizeof others, &others) != 0) return;
  pthread_setaffinity_np(thread.native_handle(), sizeof allowed, &allowed);
}

std::int64_t process_number() { return getpid(); }

void* allocate_aligned(std::size_t bytes, std::size_t alignment) {
  void* memory = posix::allocate_aligned(bytes, alignment);
  if (memory != nullptr && alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

void free_aligned(void* memory) { std::free(memory); }

}  // namespace tsextend
