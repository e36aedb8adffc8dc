// Fills lanes with the values that the items of permutations name.
#pragma once

#include <array>
#include <cstdint>

#include "base/simd/lanes.hpp"

namespace tsextend {

// The values to permute are padded by this many, to be read as whole vectors.
inline constexpr Index kTablePadding = 32;

// Where two groups of kFloatLanes permutations go: place t of group g is out[g][2 x positions[t]].
struct LaneTarget {
  TSEXTEND_INLINE Floats& at(int group, Index t) const {
    return out[group][2 * Index{positions[t]}];
  }

  std::array<Floats*, 2> out;
  const std::uint32_t* positions;
};

// Place t of both groups starts at items[t x stride]. Hardware gathers are slower than this on many
// CPUs.
template <class Item>
void gather(const float* values, const Item* items, Index stride, Index size, LaneTarget target) {
  for (Index t = 0; t < size; ++t, items += stride) {
    unrolled<2>([&](auto group) TSEXTEND_LAMBDA {
      const Item* item = items + group * kFloatLanes;
      Floats picked;
      unrolled<kFloatLanes>([&](auto i) TSEXTEND_LAMBDA { picked[int{i}] = values[item[i]]; });
      target.at(group, t) = picked;
    });
  }
}

// The same for a short series, which serves as a table for the processor's shuffle instructions.
class ShortTable {
 public:
  void set(const float* values, Index size);

  // `items` are those of a LehmerBlock, from the first lane that is wanted.
  void gather(const std::uint8_t* items, LaneTarget target) const;

 private:
  const float* values_ = nullptr;
  Index size_ = 0;
#if defined(__AVX2__) && !defined(__AVX512F__)
  static constexpr Index kMostSections = 8;
  std::array<std::array<Int8s, 4>, kMostSections> planes_;
#endif
};

}  // namespace tsextend
