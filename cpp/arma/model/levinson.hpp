// The Levinson-Durbin recursion, run down from AR coefficients to partial autocorrelations and up
// again to autocovariances (Brockwell and Davis, "Time Series: Theory and Methods", section 5.2).
// It needs no roots and costs O(p^2).
#pragma once

#include <span>
#include <vector>

#include "arma/model/double_double.hpp"

namespace tsextend {

// Throws std::invalid_argument if a root is on or inside the unit circle.
std::vector<DoubleDouble> partial_autocorrelations(std::span<const double> ar);

// The autocovariances at lags 0 to p of the AR(p) process with unit error variance. Throws
// std::invalid_argument unless every root is outside the unit circle by more than rounding.
std::vector<DoubleDouble> stationary_ar_autocovariance(std::span<const double> ar);

}  // namespace tsextend
