// What is asked of a batch of boxes.
#pragma once

#include "base/random/key.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// Views of one shape. NaN in `upper` is a missing value, and in `lower` no limit.
struct BoxInput {
  const SeriesView* upper;
  const SeriesView* lower = nullptr;
  const SeriesView* given = nullptr;  // where it is not zero, `upper` holds a conditioning value
};

struct BoxOptions {
  Key key;
  double tolerance;         // the error to aim for
  bool insist = false;      // whether to pursue it far beyond the usual amount of work
  bool complement = false;  // whether the probability is that of leaving the box
};

}  // namespace tsextend
