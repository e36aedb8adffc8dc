// What the machine lets this process use.
#pragma once

#include <new>
#include <stdexcept>
#include <string>
#include <vector>

namespace tsextend {

// The SIMD levels that the CPU and the operating system support, slowest first.
std::vector<std::string> supported_levels();

// Cores left by the affinity mask and the quotas of control groups.
int usable_cores();

// Bytes left by physical memory, the limits of control groups and the limit on address space.
double memory_limit();

class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws TooLarge, naming `what`, unless `bytes` can fit. Asking first matters because an operating
// system that overcommits grants the request and kills the process later.
void require_memory(double bytes, const char* what);

}  // namespace tsextend
