// Whitens a series by a given ARMA model whose mean and variance are unknown. Let e(x) be the
// standardised one-step prediction errors of x, from the Kalman filter. The generalised
// least-squares estimate of the mean is m = <e(1), e(x)> / <e(1), e(1)>, and the residuals are e(x)
// - m e(1).
#pragma once

#include <optional>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "base/series/observations.hpp"

namespace tsextend {

// It keeps the Kalman gains for as long as the model and the pattern of gaps stay the same.
class Whitener {
 public:
  // Replaces the values by those residuals.
  void whiten(const StateSpace& space, Observations& series);

 private:
  void filter(const StateSpace& space, double* values) const;

  std::vector<double> phi_;
  std::vector<double> theta_;
  std::optional<Gains<double>> gains_;
  Buffer<double> level_;  // e(1), the prediction errors of a series of ones
};

}  // namespace tsextend
