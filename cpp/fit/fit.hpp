// Fits ARMA models by exact Gaussian maximum likelihood, to series that may have gaps.
// likelihood/likelihood.hpp defines the cost, and search.hpp finds its global minimum.
#pragma once

#include "base/series/view.hpp"
#include "fit/options.hpp"

namespace tsextend {

// A series gives NaN if it is constant, has too few values for any of the orders, or has a variance
// beyond the range of a double.
void fit_arma(const SeriesView& x, const FitOptions& options, const FitOutputs& out);

// Returns the rough time to fit one series. It only shapes the schedule of threads and Dask tasks.
double fit_nanoseconds(Index length, Orders largest, std::optional<Index> starts);

}  // namespace tsextend
