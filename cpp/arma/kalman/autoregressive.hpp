// The steady state of the Kalman filter for a pure autoregression. Once p values in a row are
// observed, the prediction error is
//
//   v_t = x_t - phi_1 x_(t-1) - ... - phi_p x_(t-p),
//
// with a variance of 1. That is no recursion, so the lanes can run along a single series.
#pragma once

#include <optional>

#include "arma/kalman/filter_driver.hpp"

namespace tsextend {

// Returns the sums of one series from position `first` on, which must be at least the order.
// Returns nothing if the model has an MA part, or if a value is masked, missing or extreme.
std::optional<Sums<double>> autoregressive_sums(const StateSpace& space, const FilterInput& input,
                                                Index series, Index first);

}  // namespace tsextend
