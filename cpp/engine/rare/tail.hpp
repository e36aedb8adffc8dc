// Estimates a permutation p-value that is too small for ordinary Monte Carlo, by multilevel
// splitting.
//
// The statistic is the largest of some terms T_k, such as the powers at the trial frequencies. Let
// N be the number of terms that reach the observed value s. Then
//
//   P(max T_k >= s) = sum over k of P(T_k >= s) E[1 / N | T_k >= s]
//
// (Karp, Luby and Madras, "Monte-Carlo approximation algorithms for enumeration problems", 1989).
// So a Markov chain needs to follow only one term. The sum over k is sampled by strata
// (strata.hpp), and each probability is estimated by splitting (splitting.hpp).
#pragma once

#include <functional>
#include <memory>

#include "base/random/key.hpp"
#include "engine/rare/terms.hpp"

namespace tsextend {

// No smaller p-value is reported.
inline constexpr double kLeastPValue = 1e-50;

struct TailProblem {
  std::function<std::unique_ptr<Terms>()> make_terms;  // called from several threads at once
  double statistic;
  double tolerance;  // a statistic that is at most this much lower is a tie
  Key key;
  double share;  // the fraction of the job's progress that this estimate stands for
};

struct TailEstimate {
  double pvalue;
  double error;  // the standard error; it equals the p-value if that is only a rough upper bound
};

// The result depends on nothing but the problem, and the work is bounded.
TailEstimate estimate_tail(const TailProblem& problem);

}  // namespace tsextend
