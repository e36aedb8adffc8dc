// The permutation test for a cycle in a series that is observed at any times.
//
// At a trial frequency f, with H harmonics, the model for the value at time t is
//
//   y(t) = baseline(t) + sum over k <= H of (a_k cos(2 pi k f t) + b_k sin(2 pi k f t)) + noise(t).
//
// It is fitted by generalised least squares. The power at f is the fraction of the baseline's
// residual sum of squares (RSS) that the cycle explains:
//
//   P(f) = 1 - RSS(baseline and cycle) / RSS(baseline).
//
// With a constant baseline and one harmonic, this is the generalised Lomb-Scargle periodogram
// (Zechmeister and Kuerster, "The generalised Lomb-Scargle periodogram", 2009). At one known period
// it is the R^2 of a cosinor regression. The test statistic is the largest power over the trial
// frequencies, and its null distribution comes from permuting the residuals of the baseline.
#pragma once

#include <cstdint>
#include <vector>

#include "cycle/model/options.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {

// The caller's arrays, for those fields that it wants.
struct CycleOutputs {
  template <class Owner>
  struct Column {
    double Owner::* field;
    double* array;
    Index stride;  // from one series to the next
  };

  void write(Index series, const CycleFit& fit) const {
    for (const auto& [field, array, stride] : fields) array[series * stride] = fit.*field;
    for (const auto& [field, array, stride] : checks) array[series * stride] = fit.checks.*field;
    if (failures != nullptr) failures[series] = static_cast<std::uint8_t>(fit.failure);
  }

  std::vector<Column<CycleFit>> fields;
  std::vector<Column<CycleChecks>> checks;
  std::uint8_t* failures = nullptr;
  CycleCurve* curve = nullptr;  // null unless it is wanted, which needs a single series
};

// Tests each series, in which NaN marks a gap. Returns how many draws it has put in the null
// distribution.
Index cycle_test(const CycleInput& input, const CycleOptions& options, const DrawOptions& draws,
                 const CycleOutputs& out, const CountOutputs& counts);

struct CycleWork {
  Index trials;  // the largest number of trial frequencies that a series has
  double nanoseconds_per_draw;
};

// Predicts the cost of testing a batch of at least one series. It throws if the test would refuse
// the times or run out of memory.
CycleWork cycle_work(const CycleInput& input, const CycleOptions& options);

}  // namespace tsextend
