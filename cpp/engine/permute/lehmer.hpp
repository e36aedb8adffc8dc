// Generates 64 short permutations at once, one in each byte lane, from their Lehmer codes.
//
// Element i draws a digit d_i that is uniform on 0, ..., i, and takes d_i as its rank. Every
// earlier element whose rank is at least d_i then moves up by one. The final ranks are a uniform
// permutation. For n elements this takes n^2 / 2 comparisons, but they are done 64 at a time and
// without random access to memory.
#pragma once

#include <array>

#include "base/random/stream.hpp"
#include "engine/permute/block.hpp"

namespace tsextend {

class LehmerBlock {
 public:
  // Past this size the Fisher-Yates shuffle is faster.
  static constexpr Index kMaxSize = 192;

  void draw(const Key& key, Index size, Index block);

  // Makes the permutations with the numbers 64 x block and on. The digits of permutation k are
  // those of k in the factorial number system. The first (size - 1)! permutations all end with item
  // 0, so they hold exactly one rotation of every arrangement.
  void enumerate(Index size, Index block);

  // Element t x kBlockSize + lane is the index of the value that this lane's permutation puts at
  // position t.
  const std::uint8_t* items() const { return reinterpret_cast<const std::uint8_t*>(items_.data()); }

 private:
  static constexpr int kTile = 8;
  static_assert(kBlockSize == kRandomBytes && kMaxSize % kTile == 0);

  void decode(Index size);

  // each is stored less 128, since SSE2 compares only signed bytes
  std::array<RandomBits<Int8s>, kMaxSize> digits_;
  std::array<RandomBits<Int8s>, kMaxSize> items_;
};

}  // namespace tsextend
