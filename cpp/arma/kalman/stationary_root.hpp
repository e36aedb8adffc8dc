// The L D L' factor of the stationary covariance of the state, built from the square root in
// root_columns.hpp. The covariance itself is never formed.
//
// With AR roots near the circle, or near MA roots, the covariance is close to singular. Factoring
// it would leave few digits in its smallest components, and those are what predictions depend on.
#pragma once

#include "arma/kalman/state_space.hpp"

namespace tsextend {

// This takes up to six times the work of stationary_factor, and loses half as many digits.
Factor<DoubleDouble> stationary_factor_from_root(const StateSpace& space);

}  // namespace tsextend
