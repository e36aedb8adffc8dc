// A set of Markov chains that passes from one splitting level to the next, as in Dau and Chopin
// ("Waste-free sequential Monte Carlo", 2022).
//
// The chains move above one level. The fraction of their samples that reach the next level
// estimates its conditional probability, and the chains then restart from some of those samples. If
// the levels were fixed beforehand, the product of the fractions is unbiased, however badly the
// chains mix.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "engine/rare/swaps.hpp"

namespace tsextend {

// The settings of the proposals above one level.
struct SwapProposal {
  // The greatest distance between the ranks of two swapped values, and the number of swaps in a
  // move.
  Index distance;
  Index per_move;
  Index thinning;  // the number of moves from one sample to the next

  // A pool of swaps that were drawn in advance, and that all chains share. Any sequence of swaps is
  // valid, so every run can take random slices of it. It is null for recomputed chains, which
  // compute their term afresh after each move, and which each get their own swaps.
  std::shared_ptr<const std::vector<Swap>> pool;
};

class Population {
 public:
  // Both arguments must outlive the population.
  Population(Terms& terms, const Swaps& swaps);

  Index size() const { return swaps_.size(); }
  ChainCosts costs() const { return costs_; }

  // Returns the work, in moves, since the last call.
  double take_work() { return std::exchange(work_, 0); }

  // Starts each chain at a uniform random permutation, and has it follow the given term.
  void start(const RandomWords& random, const PerChain<Index>& terms);

  // Does the same, with terms that are a systematic sample of a stratum (see strata.hpp).
  void start_in(RandomWords random, std::span<const Index> stratum);

  void set_distance(SwapProposal& proposal, Index distance);

  // Advances each chain to its next sample, staying above its level. Returns the number of accepted
  // moves.
  Index advance(const SwapProposal& proposal, const PerChain<double>& levels) {
    return advance(proposal, proposal.thinning, levels);
  }
  const PerChain<double>& values() const { return chains_->values(); }

  // Takes `samples` samples of each chain above `level`, and returns the fraction that reach
  // `next`, which are called hits. Recomputed chains are sampled after every move, and so give
  // `thinning` times as many. One hit of each chain is saved, for restart() or
  // mean_inverse_count().
  double sample_above(const SwapProposal& proposal, double level, double next, Index samples);
  void restart(const SwapProposal& proposal, double level);

  // Returns the mean of 1 / (the number of terms that reach the level) over the saved samples,
  // weighted by their chains' hits. This factor makes a permutation count once in the union of the
  // terms.
  double mean_inverse_count(double level);

 private:
  std::uint32_t* kept(Index chain) { return &kept_[chain * size()]; }
  Index advance(const SwapProposal& proposal, Index moves, const PerChain<double>& levels);
  std::span<const Swap> propose(const SwapProposal& proposal, Index moves);
  void decorrelate(const SwapProposal& proposal, double level);

  Terms& terms_;
  const Swaps& swaps_;
  std::unique_ptr<Chains> chains_;
  ChainCosts costs_;
  std::optional<RandomWords> random_;
  std::vector<Swap> proposed_;
  // For each chain, the starting chain from which it descends, and whose term it follows.
  PerChain<Index> origins_{};
  PerChain<Index> hits_{};
  std::vector<std::uint32_t> kept_;  // for each chain, the positions at a random one of its hits
  // The inverse of one chain's positions.
  std::vector<std::uint32_t> items_;
  double work_ = 0;
  Poller poller_;
};

}  // namespace tsextend
