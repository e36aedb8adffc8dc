// Computes the probabilities of boxes that need no sampling. For one limited value or for
// independent ones, the probability is a product of normal probabilities. For two, it is a
// one-dimensional integral, which is found by quadrature.
#pragma once

#include <optional>

#include "mvn/box/box.hpp"

namespace tsextend {

// Returns the log probability of the box without its widening, or that of the complement. It
// returns nothing if the box is not one of these cases.
std::optional<Curve> exact_curve(const StateSpace& space, const Box& box,
                                 const BoxOptions& options);

}  // namespace tsextend
