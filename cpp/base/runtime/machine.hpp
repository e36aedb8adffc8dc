// The limits on the cores and the memory that this process may use.
#pragma once

#include <new>
#include <stdexcept>

#include "base/system/system.hpp"

namespace tsextend {

// Returns at least 1. A fractional quota is rounded up.
int usable_cores();

class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws TooLarge, naming `what`, unless `bytes` can fit. Asking first matters because an operating
// system that overcommits grants the request and kills the process later.
void require_memory(double bytes, const char* what);

}  // namespace tsextend
