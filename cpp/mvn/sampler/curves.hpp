// Estimates by sampling the probability of having stayed within a box, or of having left it, at
// each of its limited values. The cost is linear in their number.
//
// The probability of having stayed is the mean weight of a particle filter that looks ahead to the
// given values but not to the later limits. The probability of having left is the sum over the
// earlier exits of
//
//   P(the exit) P(no value before it is outside its limits | the exit),
//
// and forced_exits.hpp estimates the second factor. Once that sum is over a half, one minus the
// probability of having stayed is more precise.
#pragma once

#include "mvn/box/box.hpp"

namespace tsextend {

// Returns the log probabilities, without the box's widening. `share` is the fraction of the job's
// progress that this box stands for.
Curve sample_curve(const StateSpace& space, const Box& box, const BoxOptions& options,
                   double share);

}  // namespace tsextend
