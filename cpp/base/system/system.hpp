// All that the core asks of the operating system. Each system has a file of its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <thread>

#include "base/constants.hpp"

namespace tsextend {

inline constexpr std::size_t kHugePage = std::size_t{1} << 21;

// These return the cores and the memory that this process may use. Both can change while it runs.
double allowed_cores();
double allowed_bytes();

// Makes a thread that has just been created start on another core than the caller's, if the system
// needs to be told. The thread is not tied to that core.
void start_elsewhere(std::thread& thread);

// Returns a number that differs in a forked child.
std::int64_t process_number();

// `bytes` must be a multiple of `alignment`. An alignment of kHugePage asks for huge pages. Returns
// null on failure.
void* allocate_aligned(std::size_t bytes, std::size_t alignment);
void free_aligned(void* memory);

}  // namespace tsextend
