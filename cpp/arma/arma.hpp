// The GARMA distribution. Results go into the caller's arrays, in C order with one series a row.
// NaN marks a missing value, or a free position among conditions.
#pragma once

#include <vector>

#include "arma/model.hpp"
#include "base/fill_values.hpp"
#include "base/key.hpp"
#include "base/series.hpp"

namespace tsextend {

void autocovariance(const Model& model, Index lags, bool correlation, double* out);

// The square matrix for the free positions of `conditions`, which is one series.
void covariance_matrix(const Model& model, const SeriesView& conditions, bool correlation,
                       double* out);

// What the filter has noticed on its way.
struct Findings {
  std::vector<FillValue> fill_values;
  Index without_free_values = 0;  // a count of series
};

// The log density of each series' free values, given those where `given` (optional) is non-zero.
Findings log_density(const Model& model, const SeriesView& x, const SeriesView* given, double* out);

// One-step prediction errors over their standard deviations.
Findings residuals(const Model& model, const SeriesView& x, double* out);

void predict(const Model& model, const SeriesView& x, double* mean, double* variance);

struct Sample {
  Key key;
  Index first_row;  // row i of the result is drawn from stream first_row + i
  Index rows;
  Index length;
};

void simulate(const Model& model, const Sample& sample, const SeriesView* conditions, double* out);

}  // namespace tsextend
