// The system calls that Linux and macOS share.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/system/system.hpp"

namespace tsextend::posix {

// Returns the lesser of the physical memory and the limit on address space.
inline double allowed_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit space{};
  const bool is_limited = getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY;
  return std::min(physical > 0 ? physical : kInfinity,
                  is_limited ? static_cast<double>(space.rlim_cur) : kInfinity);
}

inline void* allocate_aligned(std::size_t bytes, std::size_t alignment) {
  void* memory = nullptr;
  return posix_memalign(&memory, alignment, bytes) == 0 ? memory : nullptr;
}

}  // namespace tsextend::posix
