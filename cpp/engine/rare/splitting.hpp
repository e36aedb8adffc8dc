// The levels of multilevel splitting. With levels L_1 < ... < L_K, of which the last is the
// observed statistic, the chance that a term T reaches it is
//
//   P(T >= L_K) = P(T >= L_1) x P(T >= L_2 | T >= L_1) x ... x P(T >= L_K | T >= L_(K-1)).
//
// Each factor is large enough to estimate by Markov chains (see population.hpp). A pilot run
// chooses the levels, and tunes the proposals at each. Independent runs then use them unchanged,
// which keeps those runs unbiased.
#pragma once

#include <vector>

#include "engine/rare/population.hpp"

namespace tsextend {

struct Target {
  double level;     // a term at or above this is an exceedance
  double rounding;  // terms that are closer than this may be equal
};

// One factor of the product.
struct SplittingStage {
  SwapProposal proposal;
  double next;         // the level that the chains must reach
  double probability;  // the pilot's estimate of the conditional probability of that
};

struct SplittingPlan {
  // Why the pilot stopped.
  enum class End : std::uint8_t {
    kReached,
    kNegligible,  // the probability fell too low to matter
    kStuck,       // nothing higher was found
    kOutOfWork,
  };

  std::vector<SplittingStage> stages;
  End end;
  double probability;  // the pilot's estimate for its last level, summed over the stratum's terms
};

// A pilot stops when its probability falls below the first of these, or its work exceeds the
// second.
struct PilotLimits {
  double probability;
  double work;
};

// Runs the pilot, and adds its cost to `work`. The population must just have been started in a
// stratum with this number of terms.
SplittingPlan choose_levels(Population& population, Index terms, const Target& target,
                            const PilotLimits& limits, double& work);

// Makes one run, with a population that has just been started. Returns an unbiased estimate of the
// probability that a random term of the stratum reaches the last level, where a permutation that k
// terms reach counts 1 / k. `effort` multiplies the number of samples.
double run_splitting(Population& population, const SplittingPlan& plan, double effort);

// Returns the relative variance that a run would have at an effort of 1, if its samples were
// independent.
double least_variance(const SplittingPlan& plan);

// Returns the most work that a run can cost.
double splitting_work(const ChainCosts& costs, const SplittingPlan& plan, double effort);

}  // namespace tsextend
