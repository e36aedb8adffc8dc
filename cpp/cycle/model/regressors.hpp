// The user's regressors, as columns of a baseline. All groups share one coefficient for each.
#pragma once

#include <span>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "base/series/observations.hpp"

namespace tsextend {

// A regressor that has been centred and scaled to a variance of 1.
struct StandardRegressor {
  explicit StandardRegressor(std::span<const double> given);

  std::vector<double> values;
  Scale scale;
  // The regressor depends on other columns if they leave no more than this sum of squares.
  double least;
};

using Regressors = std::vector<std::vector<double>>;

// Adds a layer for each regressor that does not depend on the earlier columns. Those must include
// the intercepts.
void add_regressors(const Regressors& regressors, OrthonormalColumns& baseline);

}  // namespace tsextend
