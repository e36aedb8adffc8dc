// The distribution of a stationary Gaussian ARMA process, which model/model.hpp defines. Results go
// into the caller's arrays, in C order with one series in each row. NaN marks a missing value, or a
// free position among conditioning values. A row without a model gives NaN.
#pragma once

#include <vector>

#include "arma/model/models.hpp"
#include "arma/model/sample.hpp"
#include "base/series/fill_values.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// Throws if a model is not stationary, or if its scale overflows.
void check(const Models& models);

void autocovariance(const Models& models, Index lags, bool correlation, double* out);

// Writes the conditional covariance matrix of the free positions of `conditions`, which is one
// series.
void covariance_matrix(const Model& model, const SeriesView& conditions, bool correlation,
                       double* out);

// What the filter noticed in the data, for Python's warnings.
struct DensityDiagnostics {
  std::vector<FillValue> fill_values;  // searched for only if all series share a model
  Index without_free_values = 0;       // the number of series that have no free value
};

// Writes the log density of each series' free values. If `given` is not null, the density is
// conditional on the values where it is not zero.
DensityDiagnostics log_density(const Model& model, const SeriesView& x, const SeriesView* given,
                               double* out);
DensityDiagnostics log_density(const Models& models, const SeriesView& x, const SeriesView* given,
                               double* out);

// Writes the one-step prediction errors, divided by their standard deviations.
DensityDiagnostics residuals(const Model& model, const SeriesView& x, double* out);
DensityDiagnostics residuals(const Models& models, const SeriesView& x, double* out);

// Writes the mean and the variance at each time, given the observed values of the series.
void predict(const Models& models, const SeriesView& x, double* mean, double* variance);

// Writes random series, which pass through the `conditions` unless that is null.
void simulate(const Models& models, const Sample& sample, const SeriesView* conditions,
              double* out);

}  // namespace tsextend
