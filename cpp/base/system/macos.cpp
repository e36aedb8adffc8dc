// The functions of system.hpp on macOS. They need nothing beyond POSIX, and so serve any other Unix
// too.
#include <thread>

#include "base/system/posix.hpp"

namespace tsextend {

double allowed_cores() { return std::thread::hardware_concurrency(); }

double allowed_bytes() { return posix::allowed_bytes(); }

void start_elsewhere(std::thread& /*thread*/) {}

std::int64_t process_number() { return getpid(); }

void* allocate_aligned(std::size_t bytes, std::size_t alignment) {
  return posix::allocate_aligned(bytes, alignment);
}

void free_aligned(void* memory) { std::free(memory); }

}  // namespace tsextend
