// Estimates a box probability by importance sampling. It chooses among the samplers, and decides
// how long to run.
//
// The samplers differ in the order of the values and in the tempering of the guide (see
// proposal.hpp). None is best for every box, and the length alone does not tell which is. So
// several start, and the leader, which is the one predicted to reach the tolerance with the least
// work, gets nearly all of the work. bench/samplers.cpp measures the gain.
#pragma once

#include "mvn/box/box.hpp"
#include "mvn/sampler/replicates.hpp"

namespace tsextend {

// Refuses a box that must be sampled in time order, if error_of_time_order() is too large for that.
void require_usable_order(double rounding_error);

// Returns the log probability of the box, without its widening. `share` is the fraction
// of the job's progress that this box stands for.
Estimate sample_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                    double share);

}  // namespace tsextend
