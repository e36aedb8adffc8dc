// A box in innovations form, in one of two orders, with the guide that was fitted to it.
#pragma once

#include <memory>

#include "mvn/guide/expectation_propagation.hpp"

namespace tsextend {

struct GuidedForm {
  InnovationsForm form;
  Guide guide;
};
using SharedForm = std::shared_ptr<const GuidedForm>;

SharedForm guided_in_time_order(const StateSpace& space, const Box& box);

// Puts the values whose limits bind hardest first, since the first coordinates of a lattice rule
// are its most uniform. Returns null if the covariance matrix is too close to singular for the
// precision.
SharedForm guided_in_pivoted_order(const StateSpace& space, const Box& box,
                                   PivotPrecision precision = PivotPrecision::kDouble);

}  // namespace tsextend
