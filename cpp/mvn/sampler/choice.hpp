// Estimates a box probability: chooses among the samplers, and decides how long to run.
#pragma once

#include "mvn/box/box.hpp"
#include "mvn/sampler/replicates.hpp"

namespace tsextend {

// `share` is the part of the job that this box is.
Estimate sample(const StateSpace& space, const Box& box, const BoxOptions& options, double share);

}  // namespace tsextend
