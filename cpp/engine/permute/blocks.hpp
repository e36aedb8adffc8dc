// Permutations within exchangeability blocks, which are ranges of positions that cover all items.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

// Returns the number of permutations within the exchangeability blocks, which is infinite if it
// overflows.
inline double arrangement_count(std::span<const IndexRange> blocks) {
  double count = 1;
  for (const IndexRange& block : blocks) {
    for (Index i = 2; i <= block.size() && std::isfinite(count); ++i)
      count *= static_cast<double>(i);
  }
  return count;
}

// Returns the number of each item's block.
inline std::vector<std::uint32_t> block_numbers(std::span<const IndexRange> blocks) {
  std::vector<std::uint32_t> numbers;
  for (std::size_t k = 0; k < blocks.size(); ++k) numbers.resize(blocks[k].end, k);
  return numbers;
}

// Sends the items of a permutation back to their own blocks, in the order in which they come. That
// turns a uniform permutation of all items into uniform, independent permutations within the
// blocks.
class BlockSorter {
 public:
  // item(i) gives the item at position i, and put(position, item) receives its new position.
  template <class Item, class Put>
  void sort(std::span<const IndexRange> blocks, const std::uint32_t* block_of, Item item, Put put) {
    const Index size = blocks.back().end;
    if (blocks.size() <= 4 && size < 0xFFFF) {
      // The next free positions fit into one register, which is quicker to update than memory.
      std::uint64_t next = 0;
      for (std::size_t k = 0; k < blocks.size(); ++k)
        next |= static_cast<std::uint64_t>(blocks[k].begin) << 16 * k;
      for (Index i = 0; i < size; ++i) {
        const std::uint32_t own = item(i);
        const std::uint32_t shift = 16 * block_of[own];
        put(static_cast<Index>(next >> shift & 0xFFFF), own);
        next += std::uint64_t{1} << shift;
      }
      return;
    }
    next_.resize(blocks.size());
    std::ranges::transform(blocks, next_.begin(), &IndexRange::begin);
    Index* __restrict next = next_.data();
    for (Index i = 0; i < size; ++i) {
      const std::uint32_t own = item(i);
      put(next[block_of[own]]++, own);
    }
  }

 private:
  std::vector<Index> next_;  // the next free position in each block
};

}  // namespace tsextend
