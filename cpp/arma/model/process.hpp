// A checked model in standard form, and its autocovariances.
#pragma once

#include <vector>

#include "arma/model/double_double.hpp"
#include "arma/model/model.hpp"
#include "base/index.hpp"

namespace tsextend {

// y_t = mean + scale x_t, where x_t = sum ar_i x_{t-i} + sum_{j >= 0} ma_j e_{t-j}, the e_t have
// unit variance, and no |ma_j| reaches 2. So no size of coefficient or variance overflows.
class Process {
 public:
  // Throws std::invalid_argument if the model is not stationary.
  explicit Process(const Model& model);

  const std::vector<double>& ar() const { return ar_; }
  const std::vector<double>& ma() const { return ma_; }  // from lag 0
  double mean() const { return mean_; }
  double scale() const { return scale_; }

  // Of x_t, at lags 0 to max(p, q).
  const std::vector<DoubleDouble>& leading_autocovariance() const { return gamma_; }
  double variance() const { return static_cast<double>(gamma_[0]); }

  // Of x_t, at lags 0 to count - 1.
  void autocovariance(Index count, double* out) const;

  // The factor that turns a covariance of x into one of y. Throws if the variance overflows.
  double covariance_scale() const;

 private:
  std::vector<double> ar_;
  std::vector<double> ma_;
  double mean_;
  double scale_;
  std::vector<DoubleDouble> gamma_;
};

}  // namespace tsextend
