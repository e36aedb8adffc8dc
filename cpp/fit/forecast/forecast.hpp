// Predicts from fitted regressions with seasonal ARIMA errors, which are taken to be true. Results
// go into the caller's arrays, with a row for each series. A row without a model gives NaN, and so
// does a value that the data leave undetermined, such as the first one of a random walk.
#pragma once

#include <span>
#include <vector>

#include "base/random/key.hpp"
#include "base/series/view.hpp"
#include "fit/forecast/ljung_box.hpp"
#include "fit/forecast/models.hpp"

namespace tsextend {

// All that a forecast needs of a series. If its first element is 1, the rest is the state of the
// filter. Otherwise the rest are the errors u since the first observed one, which are kept if they
// are fewer, or if a part of the state is still diffuse. Times count from the first future step.
using Ending = std::vector<double>;

struct ArimaInput {
  const SeriesView& x;
  std::span<const SeriesView> regressors;  // each in the shape of x
  const Index* lengths;                    // of each series, or null if all fill x
};

// Any of these may be null.
struct ArimaOutputs {
  Ending* endings;
  double* loglik;  // this and the counts come together
  Index* counts;   // the observed values, and then those of them that the likelihood counts
  LjungBox* checks;

  // These have an element for each value.
  double* fitted;     // the one-step predictions
  double* residuals;  // their errors, over their standard deviations
  double* mean;       // these two are given all the data, and come together
  double* variance;
};

void filter_arima(const ArimaModels& models, const ArimaInput& input, const ArimaOutputs& out);

struct Future {
  std::span<const std::span<const double>> endings;
  std::span<const SeriesView> regressors;  // with a value for each step
  Index steps;
};

void forecast_arima(const ArimaModels& models, const Future& future, double* mean, double* error);

// Writes `paths` futures of each series, one after another.
void simulate_arima(const ArimaModels& models, const Future& future, Index paths, const Key& key,
                    double* out);

}  // namespace tsextend
