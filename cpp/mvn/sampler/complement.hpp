// The probability of leaving a box, with a small relative error however small it is.
#pragma once

#include "mvn/box/box.hpp"
#include "mvn/sampler/work.hpp"

namespace tsextend {

// For a box that has no exact answer. `share` is the part of the job that it is.
Estimate sample_complement(const StateSpace& space, const Box& box, const BoxOptions& options,
                           double share);

}  // namespace tsextend
