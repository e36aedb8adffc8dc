// The permutation test for a cycle at any times, by least squares. NaN in x marks a gap.
#pragma once

#include "cycle/model/options.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {

struct CycleOutputs {
  CycleFit* fits;
  CycleCurve* curve;  // null unless it is wanted, which needs a single series
};

// Returns how many draws it has put in the null distribution.
Index cycle_test(const CycleInput& input, const CycleOptions& options, const DrawOptions& draws,
                 const CycleOutputs& out, const CountOutputs& counts);

struct CycleWork {
  Index trials;  // the most that a series has
  double nanoseconds_per_draw;
};

// What the test will cost, for a batch of at least one series. It refuses what the test would.
CycleWork cycle_work(const CycleInput& input, const CycleOptions& options);

}  // namespace tsextend
