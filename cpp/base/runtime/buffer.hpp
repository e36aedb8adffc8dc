// Working memory that is aligned for any lane type and is not initialised.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

#include "base/index.hpp"
#include "base/runtime/machine.hpp"

namespace tsextend {

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size) { reserve(size); }

  // Makes room for `size` elements. Growing discards the contents.
  T* reserve(Index size) {
    if (size <= capacity_) return data();
    constexpr Index kCacheLine = 64;
    constexpr Index kHugePage = Index{1} << 21;
    require_memory(static_cast<double>(size) * sizeof(T), "the working memory for one series");
    const Index bytes = size * static_cast<Index>(sizeof(T));
    const Index alignment = bytes >= kHugePage / 2 ? kHugePage : kCacheLine;
    capacity_ = 0;
    data_.reset();
    void* memory = nullptr;
    if (posix_memalign(&memory, alignment, round_up(bytes, alignment)) != 0) throw std::bad_alloc();
    data_.reset(static_cast<T*>(memory));
    capacity_ = size;
#ifdef MADV_HUGEPAGE
    // Transforms stride across the whole buffer, which on small pages misses the TLB throughout.
    if (alignment == kHugePage) madvise(memory, round_up(bytes, alignment), MADV_HUGEPAGE);
#endif
    return data();
  }

  T* data() const { return data_.get(); }
  T& operator[](Index i) const { return data()[i]; }

 private:
  struct Free {
    void operator()(T* memory) const { std::free(memory); }
  };
  std::unique_ptr<T, Free> data_;
  Index capacity_ = 0;
};

}  // namespace tsextend
