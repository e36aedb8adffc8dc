// Analyses a series as it was observed. It finds the test statistic and the residuals that the
// draws permute. It also fits the best cycle, and checks the assumptions of the test.
#pragma once

#include <optional>

#include "base/simd/tile.hpp"
#include "cycle/checks/assumptions.hpp"
#include "cycle/fit/cosinor.hpp"
#include "cycle/fit/estimates.hpp"
#include "cycle/fit/red_analysis.hpp"
#include "cycle/series/ranks.hpp"

namespace tsextend {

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

  // Returns nothing if the series cannot be tested. `curve` may be null, and `fit` must be the same
  // object in every call.
  std::optional<Observed> observe(Index series, const TrialFrequencies& trials,
                                  ExchangeableResiduals& out, CycleFit& fit, CycleCurve* curve);

 private:
  // Does that for any model.
  std::optional<Observed> observe_any(Index series, const TrialFrequencies& trials,
                                      ExchangeableResiduals& out, CycleFit& fit, CycleCurve* curve);
  // Does it for a series whose cosinor has been fitted in this lane.
  Observed observe_lane(const Cosinor& cosinor, Index lane, std::span<const double> values,
                        ExchangeableResiduals& out, CycleFit& fit);
  void fit_rows_from(Index first);

  // These find the statistic and the frequency, under independent noise and under estimated noise.
  // They leave the fit of the baseline in of_values_.
  Observed search_white(const std::shared_ptr<SharedDesign>& shared, const BaselineFit& tested,
                        double rounding, CycleFit& fit, std::span<double> curve);
  Observed search_red(const std::shared_ptr<SharedDesign>& shared, ExchangeableResiduals& out,
                      CycleFit& fit, std::span<double> curve);

  void describe_curve(const Sampling& sampling, CycleCurve& curve) const;

  // These convert a standardised difference, and a standardised value, to the unit of x.
  double size_of(double value) const { return std::ldexp(value * scale_.size, scale_.exponent); }
  double level_of(double value) const {
    return first_value_ + size_of(value - row_.values.values[0]);
  }

  const CycleInput& input_;
  const CycleOptions& options_;
  DesignCache& designs_;
  CycleDraws& draws_;

  CycleRow row_;
  Scale scale_{};
  double first_value_ = 0;
  BaselineFit of_values_;
  BaselineFit of_ranks_;
  Ranker ranker_;
  RedAnalysis red_;
  WaveFit cycle_;
  AssumptionChecker checker_;
  CycleEstimator estimator_;

  std::vector<double> given_values_;  // before they are standardised
  Cosinor alone_;
  // Once one complete row has shown that a cosinor serves the shared times, the later rows are
  // fitted a vector at a time.
  struct {
    std::vector<Index> places;  // of each position of x in the design; empty until then
    CycleFit fit;               // that row's, for the fields that depend only on the times
    bool gave_last_fit = false;
    Cosinor cosinor;
    IndexRange fitted{0, 0};
    RowPointers<Doubles, const double> rows{};
    Buffer<double> scratch;
  } table_;
};

}  // namespace tsextend
