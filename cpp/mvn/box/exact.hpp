// The boxes that need no sampling: one value, independent values and two values.
#pragma once

#include <optional>

#include "mvn/box/box.hpp"

namespace tsextend {

std::optional<double> exact_log_probability(const StateSpace& space, const Box& box);

// The same for the probability of leaving the box.
std::optional<double> exact_log_complement(const StateSpace& space, const Box& box);

}  // namespace tsextend
