// The proposal distribution of the importance sampler, which is built from a guide (see
// expectation_propagation.hpp).
//
// Let x ~ N(0, Sigma) be measured from the guide's means y, as d = x - y, and let nu = Sigma^-1 y.
// For any y, exponential tilting gives the probability of the box as
//
//   P = exp(-y' nu / 2) E[exp(-nu' d), where d + y is within the box],    d ~ N(0, Sigma).
//
// Each d_t is drawn from its distribution given the earlier draws and the precisions of the later
// sites, tilted by its own nu_t and truncated to its limits. With precisions of zero and the
// minimax y, this is the method of Botev, "The normal law under linear restrictions" (2017).
#pragma once

#include <vector>

#include "mvn/guide/expectation_propagation.hpp"

namespace tsextend {

struct Proposal {
  // Holds the constants of one draw. With a the state, let u = slopes(t)' a / deviation. Then
  //
  //   d = deviation (u - tilt + z),    log weight = log mass + u (curvature u - tilt),
  //
  // where z is a standard normal truncated to `limits` - u, and the mass is that of this interval.
  struct Step {
    double deviation;
    double tilt;
    double curvature;
    double stretch;  // how much to lengthen the tail of z on a side that has no limit
    Interval limits;
  };

  // `tempering` multiplies the sites' precisions, and is between 0 and 1. The guide has lighter
  // tails than the truncated distribution, and widening it makes very large weights rarer.
  Proposal(const InnovationsForm& form, const Guide& guide, double tempering);

  const InnovationsForm& form;
  Lookahead lookahead;
  std::vector<Step> steps;

  // If the state is as long as the form, it is cheaper to regress on the earlier draws than to
  // update the state. Row t of this square matrix then gives slopes(t)' a from those draws.
  // Otherwise the matrix is empty.
  std::vector<double> regressions;

  // The part of the log weight that is the same for every particle.
  double log_constant = 0;
  // These estimate how far rounding can move a log weight, in double and in single precision.
  double rounding = 0;
  double single_rounding = 0;
  // A copy of Guide::violations.
  double violations;
};

}  // namespace tsextend
