// Finds the numbers that files put in place of missing values, such as -9999.
#pragma once

#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

// No fill value lies strictly between these two numbers.
inline constexpr double kHighestNegativeFill = -999;
inline constexpr double kLowestPositiveFill = 1e19;

struct FillValue {
  Index series;
  Index position;
  double value;
};

// Returns, for each series that has one, the first fill value that lies far outside its other
// values. If x holds the upper `limits` of a box, numbers such as 1e30 are a way to write infinity,
// and are not reported.
std::vector<FillValue> find_fill_values(const SeriesView& x, bool limits);

}  // namespace tsextend
