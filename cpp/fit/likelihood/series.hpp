// One series as the search sees it: about its mean, of unit size, and without the gaps at its ends.
#pragma once

#include <optional>
#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

struct StandardSeries {
  // Throws if a value is infinite. `mean` is the process' own, if it is known.
  void read(const SeriesView& x, Index row, std::optional<double> mean);

  Index length() const { return std::ssize(values); }
  bool has_gaps() const { return observed < length(); }

  std::vector<double> values;  // NaN at gaps
  Index observed = 0;
  Index adjacent_pairs = 0;  // of observed values
  Index stride = 1;          // the greatest common divisor of their distances
  bool is_constant = true;
  bool has_known_mean = false;
  double centre = 0;  // the data are centre + scale x values
  double scale = 1;
};

}  // namespace tsextend
