// Estimates the probability of leaving a box, with a small relative error however small it is.
//
// While leaving is unlikely, the estimator is that of forced_exits.hpp. Once its probability is
// over a half, one minus the probability of the box is tried first.
#pragma once

#include "mvn/box/box.hpp"
#include "mvn/sampler/work.hpp"

namespace tsextend {

// Returns the estimate of 1 - P from that of P.
Estimate one_minus(Estimate inside);

// Returns the log probability of leaving a box that has no exact answer. `share` is the fraction of
// the job's progress that this box stands for.
Estimate sample_complement(const StateSpace& space, const Box& box, const BoxOptions& options,
                           double share);

}  // namespace tsextend
