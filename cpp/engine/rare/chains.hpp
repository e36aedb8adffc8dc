// Markov chains on the permutations of a series, for multilevel splitting (see tail.hpp).
//
// Each chain follows one term of the statistic. A move proposes to swap the positions of two items,
// and is accepted if the term stays at or above a level. A swap is its own inverse, so this
// Metropolis step preserves the uniform distribution on the permutations above the level, whichever
// swap is proposed. Chains that lie side by side in lanes may therefore be given the same
// proposals.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/index.hpp"

namespace tsextend {

// This many chains run together. It is a multiple of the number of lanes at every SIMD level.
inline constexpr Index kChains = 16;

template <class T>
using PerChain = std::array<T, kChains>;

struct Swap {
  std::uint32_t first;
  std::uint32_t second;
};

// Work is counted in moves of the simplest chain, so that no limit depends on a clock or a CPU.
struct ChainCosts {
  double move;  // of one move of one chain
  double load;  // of restarting one chain from a saved permutation

  // Whether the term is computed afresh after each move. A move may then make many swaps for little
  // more cost, and each chain gets its own proposals.
  bool is_recomputed;
};

// A set of kChains chains. Each thread has its own.
class Chains {
 public:
  virtual ~Chains() = default;

  virtual ChainCosts costs() const = 0;

  // Chooses the terms that the chains can follow.
  virtual void set_terms(const PerChain<Index>& terms) = 0;

  // Restarts the chains. Chain c follows the term that was set for chain origins[c], and has item i
  // at position places[c][i].
  virtual void load(const PerChain<Index>& origins,
                    const PerChain<const std::uint32_t*>& positions) = 0;
  virtual void save(Index chain, std::uint32_t* positions) const = 0;

  // Proposes the swaps in turn. A move takes one swap for all chains. If the chains are recomputed,
  // it takes `per_move` swaps for each chain instead. Returns the number of accepted moves, over
  // all chains.
  virtual Index move(std::span<const Swap> swaps, Index per_move,
                     const PerChain<double>& levels) = 0;

  // Returns the current value of each chain's term, which is never NaN.
  const PerChain<double>& values() const { return values_; }

 protected:
  PerChain<double> values_{};
};

}  // namespace tsextend
