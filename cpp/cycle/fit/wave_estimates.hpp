// Estimates the amplitude and the peak time of a fitted wave, with standard errors for those and
// for the period.
//
// The amplitude is half the range of the wave, and the peak time is that of its maximum. Standard
// errors come from the delta method, with the frequency as one more parameter if it was searched
// for. To first order, an estimate moves by <u, e>, where e is the whitened noise and u is the
// estimate's influence vector. Its standard error is then |u| times the deviation of e.
//
// If the groups differ in their cycles, each group counts as one observation instead. That is the
// sandwich estimator, with the small-sample corrections of Bell and McCaffrey ("Bias reduction in
// standard errors for linear regression with multi-stage samples", 2002).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "cycle/model/options.hpp"
#include "cycle/model/wave.hpp"
#include "cycle/series/shared_design.hpp"

namespace tsextend {

// What the estimates need to know of the regression that fitted a wave.
struct WaveRegression {
  const SharedDesign& shared;
  const double* weights;    // of the values; see mean_weights()
  const double* residuals;  // whitened
  double degrees;           // their degrees of freedom
  bool determines_wave;     // whether the times can tell all the wave's columns apart
  bool determines_frequency;

  // Writes the influence vector of a quantity. `gradient` holds its derivatives by the wave's
  // coefficients, and `by_cycles` is its derivative by the number of cycles in the span.
  std::function<void(std::span<const double> gradient, double by_cycles, double* out)>
      write_influence;
};

// Writes the weights, which sum to 1, that the values have in the mean time and the mean baseline.
void mean_weights(const SharedDesign& shared, const Whitening& whitening, std::vector<double>& out);

class WaveEstimator {
 public:
  // `out` must already hold the frequency and the checks. The amplitude is in the unit of the wave.
  void estimate(const WaveRegression& regression, Wave& wave, CycleFit& out);

 private:
  double error_between_groups(const WaveRegression& regression) const;

  WaveShape shape_;
  std::vector<double> influence_;
};

}  // namespace tsextend
