// One-step prediction errors for series without inner gaps, whose covariance matrix is Toeplitz.
// For a model with r states, the Schur recursion (long_schur.hpp) costs O(r) for each value. The
// Kalman filter costs O(r^2), and O(r^3) to start.
#pragma once

#include <optional>
#include <vector>

#include "arma/kalman/filter_driver.hpp"

namespace tsextend {

// Returns the sums of each series. It returns nothing if the Kalman filter must do the work,
// because that is quicker, or a series has a gap between two values, or rounding would cost too
// many digits. Some residuals may then already have been written.
std::optional<std::vector<Sums<double>>> toeplitz_sums(const Model& model,
                                                       const FilterInput& input);

}  // namespace tsextend
