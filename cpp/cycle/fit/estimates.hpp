// The cycle at one frequency: its size, its timing and their standard errors.
//
// Standard errors come from the delta method. Where the groups differ in their cycles, each group
// counts as one observation instead, by the sandwich estimator with the small-sample corrections
// of Bell and McCaffrey ("Bias reduction in standard errors for linear regression with multi-stage
// samples", 2002).
#pragma once

#include <vector>

#include "cycle/fit/wave_fit.hpp"
#include "cycle/series/exchangeable.hpp"

namespace tsextend {

// One thread's working state. All is in the unit of the standardised values.
class CycleEstimator {
 public:
  // `null` is the fit of the baseline to these values, and `cycle` the fit to its residuals. `out`
  // must hold the checks.
  void fit(const SharedDesign& shared, const NullFit& null, const WaveFit& cycle,
           const double* values, CycleFit& out);

  // Of the last fit: the cycle's coefficients, and the baseline at each value.
  const std::vector<double>& coefficients() const { return wave_.coefficients; }
  const std::vector<double>& baseline() const { return baseline_; }

  // Under red noise, the residuals as the noise that they themselves follow whitens them.
  const std::vector<double>& whitened_noise() const { return whitened_noise_; }

  // The weighted mean of the groups' baselines, at times from the centre.
  std::vector<double> mean_baseline(const Sampling& sampling, std::span<const double> times) const;

 private:
  void fit_baseline(const double* values);
  void fit_noise(const SharedDesign& shared);

  // Of a quantity with the derivatives gradient_ by the coefficients, and this one by the number of
  // cycles in the span.
  double standard_error(double by_cycles);
  double error_between_groups() const;

  const WaveFit* cycle_ = nullptr;
  Wave wave_;
  Index size_ = 0;
  bool groups_vary_ = false;
  std::vector<double> residuals_;  // whitened
  std::vector<double> baseline_;
  std::vector<double> weights_;

  // The whitened derivative by those cycles: its parts along the columns, and what is left.
  std::vector<double> drift_along_;
  std::vector<double> drift_;
  double drift_squares_ = 0;

  const Metric* noise_ = nullptr;  // which the residuals of the cycle follow
  double deviation_ = 0;           // of the whitened noise
  std::vector<double> whitened_noise_;
  std::vector<double> gradient_;
  std::vector<double> influence_;
  std::vector<double> work_;
};

}  // namespace tsextend
