// Analyses a series as it was observed. It finds the test statistic and the residuals that the
// draws permute. It also fits the best cycle, and checks the assumptions of the test.
#pragma once

#include <optional>

#include "cycle/checks/assumptions.hpp"
#include "cycle/fit/estimates.hpp"
#include "cycle/fit/red_analysis.hpp"
#include "cycle/series/ranks.hpp"
#include "cycle/series/value_scale.hpp"

namespace tsextend {

// Returns how far rounding can separate the powers of two permutations that should tie. Three
// sources each shift the square root of the power:
//
//   - the sums, by about 1,000 roundings times sqrt(n);
//   - the error in the stored values, `value_error`, as a fraction of the residuals' norm;
//   - the rounding of the times, through the phase of the highest harmonic.
double tie_tolerance(const Design& design, double power, double value_error);

// Each thread has its own observer.
class CycleObserver {
 public:
  CycleObserver(const CycleInput& input, const CycleOptions& options, DesignCache& designs,
                CycleDraws& draws)
      : input_(input),
        options_(options),
        designs_(designs),
        draws_(draws),
        red_(draws),
        checker_(options, draws) {}

  // Returns nothing if the series cannot be tested. `curve` may be null. The known cycles are
  // fitted as a part of the baseline.
  std::optional<Observed> observe(Index series, const TrialFrequencies& trials,
                                  ExchangeableResiduals& out, CycleFit& fit, CycleCurve* curve,
                                  std::span<const KnownCycle> known = {});

  // These describe the last series, if it could be tested. The row holds standardised values. The
  // values as they were given are kept only if there is a single trial frequency.
  const CycleRow& row() const { return row_; }
  const ValueScale& scale() const { return scale_; }
  const std::vector<double>& given_values() const { return given_values_; }
  const BaselineFit& baseline_fit() const { return of_values_; }
  const WaveFit& cycle() const { return cycle_; }

 private:
  // These find the statistic and the frequency, under independent noise and under estimated noise.
  // They leave the fit of the baseline in of_values_.
  Observed search_white(const std::shared_ptr<SharedDesign>& shared, const BaselineFit& tested,
                        double rounding, CycleFit& fit, std::span<double> curve);
  Observed search_red(const std::shared_ptr<SharedDesign>& shared, ExchangeableResiduals& out,
                      CycleFit& fit, std::span<double> curve);

  // Returns the position of a gross outlier among the residuals of cycle_, or NaN if there is none.
  double outlier_position(const Design& design) const;

  const CycleInput& input_;
  const CycleOptions& options_;
  DesignCache& designs_;
  CycleDraws& draws_;

  CycleRow row_;
  ValueScale scale_;
  std::vector<double> given_values_;
  BaselineFit of_values_;
  BaselineFit of_ranks_;
  Ranker ranker_;
  RedAnalysis red_;
  WaveFit cycle_;
  AssumptionChecker checker_;
  CycleEstimator estimator_;
};

}  // namespace tsextend
