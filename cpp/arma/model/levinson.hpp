// Checks that an AR model is stationary, and finds its autocovariances.
//
// The recursion in partials.hpp runs down to the partial autocorrelations k_n, which give gamma(0)
// = 1 / product(1 - k_n^2). On the way up again, the coefficients of order n give gamma(n) = sum of
// phi_(n, i) gamma(n - i). This needs no roots, and costs O(p^2).
#pragma once

#include <span>
#include <vector>

#include "arma/model/double_double.hpp"

namespace tsextend {

// Throws std::invalid_argument if a root is on or inside the unit circle.
std::vector<DoubleDouble> partial_autocorrelations(std::span<const double> ar);

// Returns the autocovariances at lags 0 to p, for an error variance of 1. Throws
// std::invalid_argument unless every root is outside the unit circle by more than rounding.
std::vector<DoubleDouble> stationary_ar_autocovariance(std::span<const double> ar);

}  // namespace tsextend
