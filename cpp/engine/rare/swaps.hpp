// The proposals of the Markov chains: which pairs of items to swap. The choice may depend on the
// items' values, but not on their positions, or the proposal would not be symmetric.
//
// Swapping equal items changes nothing, and far out in the tail only swaps of similar items are
// accepted. So seven proposals in eight are between unequal items of nearby rank. The others move
// an outlying item, because a few of those can decide the statistic. Equal items of one block are
// said to be of one kind.
#pragma once

#include <vector>

#include "base/random/words.hpp"
#include "engine/rare/terms.hpp"

namespace tsextend {

// All threads may share one object.
class Swaps {
 public:
  explicit Swaps(const Items& items);

  Index size() const { return std::ssize(ranked_); }

  // Returns whether any block has unequal items, without which draw() cannot be called.
  bool exist() const { return !movable_.empty(); }

  // Returns a number for each item, which the items of one kind share.
  std::vector<std::uint32_t> kinds() const;

  // Returns the log of the fraction of all permutations that only exchange equal items.
  double log_share_of_equals() const;

  // Fills `out` with moves of `per_move` swaps, mostly of items no more than `distance` ranks
  // apart.
  void draw(RandomWords& random, Index distance, Index per_move, std::span<Swap> out) const;

  // Writes a uniform random permutation within the blocks.
  void shuffle(RandomWords& random, std::uint32_t* positions) const;

 private:
  // An item, with the ranges of ranks that its kind and its block occupy.
  struct Ranked {
    std::uint32_t item;
    std::uint32_t kind_begin;
    std::uint32_t kind_end;
    std::uint32_t block_begin;
    std::uint32_t block_end;
  };

  void rank_block(const Items& items, Index begin, Index end);
  void list_outlying(const Items& items);

  std::vector<Ranked> ranked_;
  std::vector<std::uint32_t> movable_;  // the ranks of the items whose block has several kinds
  // the same ranks, repeated in proportion to their squared deviations
  std::vector<std::uint32_t> outlying_;
};

}  // namespace tsextend
