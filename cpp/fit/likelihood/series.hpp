// One series as the search sees it: centred, scaled to about unit size, and without the gaps at its
// ends.
#pragma once

#include <optional>
#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

struct StandardSeries {
  // Throws if a value is infinite. `mean` is the mean of the process, if it is known.
  void read(const SeriesView& x, Index row, std::optional<double> mean);

  Index length() const { return std::ssize(values); }

  // Counts the constant, the regressors and the series itself.
  Index columns() const { return std::ssize(regressors) + 2; }
  bool has_gaps() const { return observed < length(); }

  // Returns the number of values that the likelihood counts. Each diffuse column uses one up.
  Index counted() const { return observed - diffuse; }

  std::vector<double> values;  // NaN at gaps

  // Further columns of the regression, each as long as the values. Their entries at gaps are
  // ignored.
  std::vector<std::vector<double>> regressors;

  // If this is not empty, it is the lag polynomial that makes the errors stationary. The first
  // `diffuse` regressors then span what it removes, and are integrated out of the likelihood.
  std::vector<double> differencing;
  Index diffuse = 0;

  Index start = 0;  // the position of the first value in the data
  Index observed = 0;
  Index adjacent_pairs = 0;  // the number of pairs of observed values at adjacent times
  Index stride = 1;          // the greatest common divisor of the distances between observed values
  bool is_constant = true;
  bool has_known_mean = false;
  double centre = 0;  // the data are centre + scale x values
  double scale = 1;
};

}  // namespace tsextend
