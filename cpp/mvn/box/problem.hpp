// The input, the options and the results of a batch of box probabilities.
#pragma once

#include <algorithm>
#include <vector>

#include "base/random/key.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// The three views have the same shape. NaN in `upper` marks a missing value, and NaN in `lower`
// means that there is no lower limit.
struct BoxInput {
  const SeriesView* upper;
  const SeriesView* lower = nullptr;
  const SeriesView* given = nullptr;  // where it is not zero, `upper` holds a conditioning value
};

struct BoxOptions {
  Key key;
  double tolerance;         // the target for the error of the log probability
  bool insist = false;      // whether to pursue that target far beyond the usual limit of work
  bool complement = false;  // whether the probability is that of leaving the box
  bool cumulative = false;  // whether the probability is wanted up to every time
};

// A log probability and its error, which for a sampled one is three standard errors.
struct Estimate {
  double value;
  double error;
};

// The estimates up to each limited value of a box in turn, or only the last of them.
using Curve = std::vector<Estimate>;

inline double largest_error(const Curve& curve) {
  return curve.empty() ? 0 : std::ranges::max(curve, {}, &Estimate::error).error;
}

}  // namespace tsextend
