// Finds the SIMD instruction sets that the processor can run.
#pragma once

#include <string>
#include <vector>

namespace tsextend {

// Returns the SIMD levels that both the CPU and the operating system support, slowest first.
std::vector<std::string> supported_levels();

}  // namespace tsextend
