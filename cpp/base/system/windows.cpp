// The functions of system.hpp on Windows.
#include <malloc.h>
#include <windows.h>

#include <algorithm>
#include <bit>

#include "base/system/system.hpp"

namespace tsextend {

double allowed_cores() {
  DWORD_PTR allowed = 0;
  DWORD_PTR all = 0;
  // A mask covers one group of up to 64 processors, so a full one says nothing of the others.
  if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all) != 0 && allowed != 0 &&
      allowed != all) {
    return std::popcount(allowed);
  }
  return GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

double allowed_bytes() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  if (GlobalMemoryStatusEx(&status) == 0) return kInfinity;
  return static_cast<double>(std::min(status.ullTotalPhys, status.ullTotalVirtual));
}

void start_elsewhere(std::thread& /*thread*/) {}

std::int64_t process_number() { return GetCurrentProcessId(); }

// Huge pages need a privilege here, so their alignment would only waste memory.
void* allocate_aligned(std::size_t bytes, std::size_t alignment) {
  return _aligned_malloc(bytes, std::min<std::size_t>(alignment, 4096));
}

void free_aligned(void* memory) { _aligned_free(memory); }

}  // namespace tsextend
