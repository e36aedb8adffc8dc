// Applies permutations to a series: out[t] = values[item at position t], with a different
// permutation in each lane.
#pragma once

#include <array>
#include <cstdint>

#include "base/simd/lanes.hpp"

namespace tsextend {

// The values to permute must be followed by this many floats of padding, since they are read as
// whole vectors.
inline constexpr Index kTablePadding = 32;

// The destinations of two vectors of permuted series. Each has a row for each position.
using LaneTarget = std::array<Floats*, 2>;

// The items of position t start at items[t x stride]. These scalar loads are faster than gather
// instructions on many CPUs.
template <class Item>
void gather(const float* values, const Item* items, Index stride, Index size, Floats* out) {
  for (Index t = 0; t < size; ++t, items += stride)
    out[t] = lanes_of<Floats>([&](Index i) TSEXTEND_LAMBDA { return values[items[i]]; });
}

// Does the same for a short series, which is held in registers and looked up by the processor's
// shuffle instructions.
class ShortTable {
 public:
  void set(const float* values, Index size) { make_planes(values_ = values, size_ = size); }

  // `items` points into a LehmerBlock, at the first lane that is wanted.
  void gather(const std::uint8_t* items, LaneTarget target) const;

 private:
  const float* values_ = nullptr;
  Index size_ = 0;
#if defined(__AVX2__) && !defined(__AVX512F__)
  static constexpr Index kMostSections = 8;
  std::array<std::array<Int8s, 4>, kMostSections> planes_;
  void make_planes(const float* values, Index size);
#else
  void make_planes(const float* /*values*/, Index /*size*/) {}
#endif
};

}  // namespace tsextend
