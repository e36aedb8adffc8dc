// The stationary covariance of the state, built from a square root and never formed itself.
//
// With AR roots near the circle, or near MA roots, the covariance is close to singular, and
// factoring it leaves its smallest parts with few digits. Predictions depend on just those.
#pragma once

#include "arma/kalman/state_space.hpp"

namespace tsextend {

// Up to six times the work of stationary_factor, and good to twice as many digits.
Factor<DoubleDouble> stationary_factor_from_root(const StateSpace& space);

}  // namespace tsextend
