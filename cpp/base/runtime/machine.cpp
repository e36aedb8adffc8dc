#include "base/runtime/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <thread>

#include "base/runtime/cgroups.hpp"

#ifdef __linux__
#include <sched.h>
#endif

namespace tsextend {
namespace {

// A process can be moved to another group at any time, but reading the limits takes longer than a
// small call. So they are kept for a second, and without a lock, which a fork could leave held.
GroupLimits group_limits() {
  using Clock = std::chrono::steady_clock;
  static constinit std::atomic<double> cores = kUnlimited;
  static constinit std::atomic<double> bytes = kUnlimited;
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

std::vector<std::string> supported_levels() {
  std::vector<std::string> levels{"baseline"};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2")) {
    return levels;
  }
  levels.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) {
    levels.emplace_back("avx512");
  }
#endif
  return levels;
}

int usable_cores() {
  double cores = std::thread::hardware_concurrency();
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::max(1.0, std::min(cores, std::ceil(group_limits().cores))));
}

double memory_limit() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const double limit = std::min(physical > 0 ? physical : kUnlimited, group_limits().bytes);
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
    return std::min(limit, static_cast<double>(address_space.rlim_cur));
  }
  return limit;
}

void require_memory(double bytes, const char* what) {
  constexpr double kAlwaysFits = 1 << 24;
  if (bytes <= kAlwaysFits || bytes <= memory_limit()) return;
  std::array<char, 400> message{};
  std::snprintf(message.data(), message.size(),
                "%s is too large: it needs %.3g GB of memory, and this process may use %.3g GB; "
                "work in smaller pieces",
                what, bytes / 1e9, memory_limit() / 1e9);
  throw TooLarge(message.data());
}

}  // namespace tsextend
