// A block of short permutations, one in each byte lane, decoded from their Lehmer codes.
//
// Item i draws a rank d_i from 0 to i, and every earlier item whose rank is at least d_i moves up
// by one. That is k^2 / 2 comparisons, but 64 at a time and without touching memory at random.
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

  // Permutation n has the digits of n in the factorial number system. The first (size - 1)! of them
  // end on item 0, so they hold one rotation of every arrangement.
  void enumerate(Index size, Index block);

  // Element t x kBlockSize + lane is the item at place t of that lane's permutation.
  const std::uint8_t* items() const { return reinterpret_cast<const std::uint8_t*>(items_.data()); }

 private:
  static constexpr int kTile = 8;
  static_assert(kBlockSize == kDrawBytes && kMaxSize % kTile == 0);

  void decode(Index size);

  std::array<Draw<Int8s>, kMaxSize> digits_;  // less 128, since SSE2 compares signed bytes only
  std::array<Draw<Int8s>, kMaxSize> items_;
};

}  // namespace tsextend
