// The arrangements of items within exchangeability blocks, for a statistic that reads its own
// permutations.
//
// The positions of a block are divided into classes, such as the replicates of one time, within
// which the order does not affect the statistic. An enumeration then needs only the ways to divide
// each block's items among its classes, whose number is a multinomial coefficient.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/permute/blocks.hpp"
#include "engine/permute/permutations.hpp"

namespace tsextend {

class Arrangements {
 public:
  // These append a block, and then each of its classes.
  void add_block() { blocks_.push_back({size(), size()}); }
  void add_class(Index size);

  Index size() const { return std::ssize(block_of_); }
  std::span<const IndexRange> blocks() const { return blocks_; }
  const std::uint32_t* block_of() const { return block_of_.data(); }

  // Returns the number of arrangements, which is infinite if it overflows.
  double count() const { return count_; }

  // Writes the item at each position of an arrangement. Number 0 leaves all items in place.
  void write(Index number, std::uint32_t* items) const;

 private:
  std::vector<IndexRange> blocks_;
  std::vector<IndexRange> classes_;
  std::vector<std::uint32_t> block_of_;
  double count_ = 1;
};

// Turns the engine's draws into arrangements. Each thread has its own reader.
class ArrangementReader {
 public:
  // The engine permutes the numbers of the items as floats, which are exact up to here.
  static constexpr Index kMostItems = Index{1} << 24;

  // Returns the item at each position, in one draw of the current block.
  const std::uint32_t* one(const Arrangements& arrangements, Permutations& permutations,
                           Index lane);

  // Does the same for kFloatLanes draws from `lane` on, by draw and then by position. The results
  // are kept until forget() is called, since the next series will often need the same ones.
  const std::uint32_t* several(const Arrangements& arrangements, Permutations& permutations,
                               Index lane);
  void forget() { first_draws_.clear(); }

 private:
  void count_up_to(Index size);

  BlockSorter sorter_;
  std::vector<std::uint32_t> in_order_;  // 0, 1, 2, ...
  std::vector<float> numbers_;           // the same, with padding
  Buffer<double> work_;
  Buffer<std::uint32_t> one_;
  Buffer<std::uint32_t> kept_;
  std::vector<Index> first_draws_;  // of each set of draws in kept_
};

}  // namespace tsextend
