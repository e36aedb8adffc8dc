// Markov chains for any term, which they compute afresh after each move. Terms that can be updated
// in constant time use summed_chains.hpp instead.
#pragma once

#include <vector>

#include "base/runtime/parallel.hpp"
#include "engine/rare/chains.hpp"

namespace tsextend {

class RecomputedChains : public Chains {
 public:
  // `cost` is that of computing one term, in moves.
  RecomputedChains(Index size, double cost)
      : size_(size), cost_(cost), positions_(kChains * size), items_(kChains * size) {}

  ChainCosts costs() const final { return {cost_, 2 * cost_, true}; }
  void load(const PerChain<Index>& origins, const PerChain<const std::uint32_t*>& positions) final;
  void save(Index chain, std::uint32_t* positions) const final;
  Index move(std::span<const Swap> swaps, Index per_move, const PerChain<double>& levels) final;

 protected:
  // Returns the item at each position of a chain's permutation.
  const std::uint32_t* items(Index chain) const { return &items_[chain * size_]; }

  // Returns which of the terms from set_terms() a chain follows.
  Index origin(Index chain) const { return origins_[chain]; }

 private:
  // Writes each chain's term.
  virtual void compute(PerChain<double>& out) = 0;

  void exchange(Index chain, Swap swap);

  Index size_;
  double cost_;
  PerChain<Index> origins_{};
  std::vector<std::uint32_t> positions_;  // by chain and item
  std::vector<std::uint32_t> items_;      // by chain and place
  Poller poller_;
};

}  // namespace tsextend
