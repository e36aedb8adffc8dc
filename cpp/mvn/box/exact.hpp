// Computes the probabilities of boxes that need no sampling. For one limited value or for
// independent ones, the probability is a product of normal probabilities. For two, it is a
// one-dimensional integral, which is found by quadrature.
#pragma once

#include <optional>

#include "mvn/box/box.hpp"

namespace tsextend {

// Returns the log probability of the box, without its log_width_ratio, or nothing if the box
// must be sampled.
std::optional<double> exact_log_probability(const StateSpace& space, const Box& box);

// Returns the log probability of leaving the box, or nothing if it must be sampled.
std::optional<double> exact_log_complement(const StateSpace& space, const Box& box);

}  // namespace tsextend
