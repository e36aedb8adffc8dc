// Finds the numbers that files put in place of missing values, such as -9999.
#pragma once

#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

// No fill value lies between these.
inline constexpr double kHighestNegativeFill = -999;
inline constexpr double kLowestPositiveFill = 1e19;

struct FillValue {
  Index series;
  Index position;
  double value;
};

// The first one of each series in which it lies far outside the other values. Among upper `limits`,
// the round huge ones are a way to write infinity, and do not count.
std::vector<FillValue> find_fill_values(const SeriesView& x, bool limits);

}  // namespace tsextend
