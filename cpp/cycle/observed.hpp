// Takes a series as it was given: its statistic, what its draws permute, and its fitted cycle.
#pragma once

#include <optional>

#include "cycle/checks/assumptions.hpp"
#include "cycle/fit/estimates.hpp"
#include "cycle/series/ranks.hpp"

namespace tsextend {

// One thread's working state.
class CycleObserver {
 public:
  CycleObserver(const CycleInput& input, const CycleOptions& options, DesignCache& designs,
                CycleDraws& draws)
      : input_(input), options_(options), designs_(designs), draws_(draws), checker_(draws) {}

  // Returns nothing if the series cannot be tested. `curve` may be null.
  std::optional<Observed> observe(Index series, const TrialFrequencies& trials,
                                  ExchangeableCycle& out, CycleFit& fit, CycleCurve* curve);

 private:
  void refuse_repeated_times(Index series) const;
  void describe_curve(const Sampling& sampling, CycleCurve& curve) const;

  // From a standardised value to the unit of x.
  double size_of(double value) const { return std::ldexp(value * spread_.size, spread_.exponent); }
  double level_of(double value) const {
    return first_value_ + size_of(value - row_.values.values[0]);
  }

  const CycleInput& input_;
  const CycleOptions& options_;
  DesignCache& designs_;
  CycleDraws& draws_;

  CycleRow row_;
  Spread spread_{};
  double first_value_ = 0;
  NullFit of_values_;
  NullFit of_ranks_;
  Ranker ranker_;
  WaveFit cycle_;
  AssumptionChecker checker_;
  CycleEstimator estimator_;
};

}  // namespace tsextend
