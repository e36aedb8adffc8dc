// A block of permutations, applied to the values of any series with that many observations.
// Permutation j depends only on the key, j and the number of values.
#pragma once

#include <cstdint>

#include "base/runtime/buffer.hpp"
#include "engine/permute/gather.hpp"
#include "engine/permute/lehmer.hpp"

namespace tsextend {

// One thread's working state.
class Permutations {
 public:
  explicit Permutations(const Key& key) : key_(key) {}

  // `uses` says how many sets of values will be permuted.
  void draw(Index size, Index block, Index uses);
  void enumerate(Index size, Index block);

  // Sets the values, padded, that apply() permutes: one of up to two sets.
  void set_values(int part, const float* values);

  // Applies the 2 x kFloatLanes permutations from `first_lane` on.
  void apply(int part, Index first_lane, LaneTarget target);

  void apply_one(const double* values, Index lane, double* out) const;

 private:
  bool is_short() const { return size_ <= LehmerBlock::kMaxSize; }

  LehmerBlock lehmer_;
  std::array<ShortTable, 2> tables_;
  std::array<const float*, 2> values_{};
  Key key_;
  Index size_ = 0;
  Index block_ = 0;
  bool has_items_ = false;
  Buffer<std::uint16_t> items_;  // of long permutations that are used often, by group and place
  Buffer<float> rows_;
};

}  // namespace tsextend
