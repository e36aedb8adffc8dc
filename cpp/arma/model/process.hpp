// A stationary model in standard form, and its autocovariances.
//
// The series is a pure AR process u passed through the MA filter. So gamma_x(h) is the sum over k
// of c(k) gamma_u(h - k), where c(k) is the sum of ma_j ma_(j+k). This is computed in DoubleDouble,
// whose extra digits absorb the cancellation near a common root.
#pragma once

#include <vector>

#include "arma/model/double_double.hpp"
#include "arma/model/standard_model.hpp"
#include "base/index.hpp"

namespace tsextend {

class Process : public StandardModel {
 public:
  // Throws std::invalid_argument if the model is not stationary.
  explicit Process(const Model& model);

  // Returns the autocovariances of x_t at lags 0 to max(p, q).
  const std::vector<DoubleDouble>& leading_autocovariance() const { return gamma_; }
  double variance() const { return static_cast<double>(gamma_[0]); }

  // Writes the autocovariances of x_t at lags 0 to count - 1.
  void autocovariance(Index count, double* out) const;

  // Returns the factor that turns a covariance of x into one of y. Throws if the variance
  // overflows.
  double covariance_scale() const;

 private:
  std::vector<DoubleDouble> gamma_;
};

}  // namespace tsextend
