// An importance sampler for a chain, made from a guide.
//
// Values are measured from the guide's means y, as d = x - y. With nu = Sigma^-1 y, for any y,
//
//   P = exp(-y' nu / 2) E[exp(-nu' d), where d is within its limits],    d ~ N(0, Sigma).
//
// Each d_t is drawn given the past and the precisions of the later sites, tilted by its own nu_t
// and truncated to its limits. With no precisions and the minimax y, this is the method of Botev,
// "The normal law under linear restrictions" (2017).
#pragma once

#include <vector>

#include "mvn/guide/expectation_propagation.hpp"

namespace tsextend {

struct Proposal {
  // With u = slopes(t)' a / deviation, the draw is d = deviation (u - tilt + z) for a standard
  // normal z within limits - u. Its log weight is the log mass of those limits plus u (curvature u
  // - tilt).
  struct Step {
    double deviation;
    double tilt;
    double curvature;
    double stretch;  // how much to lengthen the tail of z on a side that has no limit
    Interval limits;
  };

  // `tempering` scales the sites' precisions. The guide is narrower than the truth in the tails,
  // and widening it makes very large weights rarer.
  Proposal(const Chain& chain, const Guide& guide, double tempering);

  const Chain& chain;
  Lookahead ahead;
  std::vector<Step> steps;

  // Where the state is as long as the chain, it is cheaper to regress on the earlier draws. Row t
  // of this square then gives slopes(t)' a from them. Otherwise it is empty.
  std::vector<double> regressions;

  double log_constant = 0;
  // How far rounding can move a log weight, in double and in single precision.
  double rounding = 0;
  double single_rounding = 0;
  double violations;
};

}  // namespace tsextend
