// The input and the options of a batch of box probabilities.
#pragma once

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
  double tolerance;         // the target for three standard errors of the log probability
  bool insist = false;      // whether to pursue that target far beyond the usual limit of work
  bool complement = false;  // whether the probability is that of leaving the box
};

}  // namespace tsextend
