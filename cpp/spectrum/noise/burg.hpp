// Fits autoregressive noise by Burg's method, whose result is always stationary (Brockwell and
// Davis, "Introduction to Time Series and Forecasting", section 5.1.2).
//
// With forward and backward prediction errors f and b, which start as the series, each order takes
//
//   k = 2 sum(f_t b_(t-1)) / sum(f_t^2 + b_(t-1)^2),
//   f_t <- f_t - k b_(t-1),   b_t <- b_(t-1) - k f_t,
//
// where k is the partial autocorrelation. One template serves the observed series, in double
// precision, and the draws, in lanes.
#pragma once

#include <vector>

#include "base/runtime/buffer.hpp"
#include "base/series/observations.hpp"
#include "base/simd/floats_pair.hpp"

namespace tsextend {

struct FittedNoise {
  // Returns the AR coefficients.
  std::vector<double> coefficients() const;

  std::vector<double> partials;  // the partial autocorrelations

  // Order 1 is fitted to pairs of values that lie this far apart. It is 1 unless few observed
  // values are adjacent.
  Index lag = 1;

  // Whether the fit is a smooth function of the data, so that the error of a single-precision fit
  // can be bounded.
  bool is_smooth = true;
};

// Fits a standardised real series, and replaces it by its residuals. Above order 1, it must have no
// gaps.
FittedNoise fit_and_whiten(Observations& series, Index order);

// Repeats the fit for each draw. T is double, Doubles or FloatsPair.
template <class T>
class Refitter {
 public:
  // Turns permuted residuals into a series of the model, from a stationary start. Then it fits the
  // model afresh, whitens by that fit and standardises. A FloatsPair series has a row for each
  // time, and the others have a row for each observed value. Returns a first-order bound on the
  // relative error of the result, in roundings.
  T refit(const FittedNoise& model, const Observations& series, T* residuals);

 private:
  Buffer<T> scratch_;
};

}  // namespace tsextend
