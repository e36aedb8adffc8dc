// Fits regressions with seasonal ARIMA errors by exact Gaussian maximum likelihood, to series that
// may have gaps. An ARMA model is the case without regressors, differences and seasonal factors.
// likelihood/likelihood.hpp defines the cost, and choice/search.hpp finds its global minimum.
#pragma once

#include <span>

#include "base/series/view.hpp"
#include "fit/choice/options.hpp"

namespace tsextend {

// Each regressor has the shape of x. A series gives NaN if its regressors are collinear, or if its
// variance is beyond the range of a double. Unless the options fall back, it also does so if it has
// no noise, or too few values for any of the orders.
void fit_arima(const SeriesView& x, std::span<const SeriesView> regressors,
               const FitOptions& options, const FitOutputs& out);

// Returns the rough time to fit one series. It only shapes the schedule of threads and Dask tasks.
double fit_nanoseconds(Index length, const FitOptions& options);

}  // namespace tsextend
