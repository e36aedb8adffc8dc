// The test of Ljung and Box (1978) for autocorrelation in the residuals of a fit.
//
// With n residuals, their autocorrelations r_k, and n_k pairs at lag k, the statistic is
//
//   Q = n (n + 2) (the sum over k = 1, ..., h of r_k^2 / n_k).
//
// It is about chi-squared, with h less the number of ARMA coefficients as its degrees of freedom.
// As in R's checkresiduals, h is 10 or two seasons, but at most n / 5, and leaves 3 degrees or
// more.
#pragma once

#include <span>

#include "base/constants.hpp"
#include "base/index.hpp"

namespace tsextend {

struct LjungBox {
  double statistic = kMissing;
  double lags = kMissing;
  double pvalue = kMissing;
};

// Gaps are NaN. The result is NaN if the residuals are too few, or constant.
LjungBox ljung_box(std::span<const double> residuals, Index coefficients, Index season);

}  // namespace tsextend
