// Estimates the amplitude and the peak time of a cycle at one frequency, with standard errors for
// those and for the period.
//
// The amplitude is half the range of the fitted wave, and the peak time is that of its maximum.
// Standard errors come from the delta method, with the frequency as one more parameter if it was
// searched for. To first order, an estimate moves by <u, e>, where e is the whitened noise and u is
// the estimate's influence vector. Its standard error is then |u| times the deviation of e.
//
// If the groups differ in their cycles, each group counts as one observation instead. That is the
// sandwich estimator, with the small-sample corrections of Bell and McCaffrey ("Bias reduction in
// standard errors for linear regression with multi-stage samples", 2002).
#pragma once

#include <vector>

#include "cycle/fit/wave_fit.hpp"
#include "cycle/series/residuals.hpp"

namespace tsextend {

// All results are in the unit of the standardised values.
class CycleEstimator {
 public:
  // `null` is the fit of the baseline to these values, and `cycle` is the fit to its residuals.
  // `out` must already hold the checks.
  void fit(const SharedDesign& shared, const BaselineFit& null, const WaveFit& cycle,
           const double* values, CycleFit& out);

  // These return the last fit's coefficients of the cycle, and its baseline at each value.
  const std::vector<double>& coefficients() const { return wave_.coefficients; }
  const std::vector<double>& baseline() const { return baseline_; }

  // Returns the weighted mean of the groups' baselines, which are polynomials of degree `trend`, at
  // times from the centre.
  std::vector<double> mean_baseline(const Sampling& sampling, Index trend,
                                    std::span<const double> times) const;

 private:
  void fit_baseline(const double* values);

  // Returns the standard error of a quantity. gradient_ holds its derivatives by the coefficients,
  // and `by_cycles` is its derivative by the number of cycles in the span.
  double standard_error(double by_cycles);
  double error_between_groups() const;

  const WaveFit* cycle_ = nullptr;
  Wave wave_;
  Index size_ = 0;
  bool groups_vary_ = false;
  std::vector<double> residuals_;  // whitened
  std::vector<double> baseline_;
  std::vector<double> weights_;

  // The whitened derivative of the wave by that number of cycles: its coefficients on the cycle's
  // columns, what those and the baseline leave of it, and the sum of squares of that.
  std::vector<double> derivative_along_;
  std::vector<double> derivative_;
  double derivative_squares_ = 0;

  double deviation_ = 0;  // of the whitened noise
  std::vector<double> gradient_;
  std::vector<double> influence_;
  std::vector<double> work_;
};

}  // namespace tsextend
