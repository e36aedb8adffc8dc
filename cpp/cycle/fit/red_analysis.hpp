// The analysis of an observed series under an estimated noise model: its statistic, its
// periodogram, its best frequency, and the noise with and without a cycle at that frequency.
#pragma once

#include <vector>

#include "cycle/draws/draws.hpp"
#include "cycle/fit/period.hpp"

namespace tsextend {

// Each thread has its own object.
class RedAnalysis {
 public:
  explicit RedAnalysis(CycleDraws& draws) : draws_(draws) {}

  // `fit` holds the baseline of the standardised values under white noise. It is replaced by their
  // baseline under the noise that the cycle leaves. `out` receives what the draws permute, and
  // `curve`, unless it is empty, the statistic at each trial frequency.
  void run(const std::shared_ptr<SharedDesign>& shared, const double* values, BaselineFit& fit,
           ExchangeableResiduals& out, std::span<double> curve);

  double statistic = 0;
  ChosenFrequency chosen{};

  // The noise that the cycle leaves if that cycle is clear, and else the noise without a cycle. A
  // clear cycle would bias the second fit, and a cycle that chance has made would bias the first.
  NoiseFit reported{};
  double timescales_score = 0;  // of the noise that the cycle leaves

 private:
  void write_curve(const LikelihoodRatio::Result& result, std::span<double> curve);

  CycleDraws& draws_;
  std::vector<double> detrended_;
  Whitening with_cycle_;
  BaselineFit null_;
};

}  // namespace tsextend
