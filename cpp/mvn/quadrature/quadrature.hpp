// Computes the probability of a box by deterministic quadrature, for a model whose orders are at
// most (2, 2).
//
// It runs the recursion of recursion.hpp on ever finer and wider nodes, until two runs agree. Their
// difference is about the error of the coarser one, and so overstates that of the result.
#pragma once

#include <optional>

#include "mvn/box/box.hpp"

namespace tsextend {

// Returns the log probability of the box without its widening, or that of the complement. The curve
// has an entry for every limited value if the options are cumulative, and otherwise only the last.
// It may miss the tolerance. If the orders are too high, or if no affordable nodes carry the box,
// nothing is returned. `share` is the fraction of the job's progress that this box stands for, and
// is reduced by what is reported.
std::optional<Curve> integrate_box(const StateSpace& space, const Box& box,
                                   const BoxOptions& options, double& share);

}  // namespace tsextend
