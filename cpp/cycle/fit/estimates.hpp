// Estimates one cycle and its baseline, from the fit of that cycle to the residuals of the
// baseline.
#pragma once

#include <vector>

#include "cycle/fit/wave_estimates.hpp"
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

  // These return the last fit's coefficients of the cycle, its baseline at each value, and the
  // weights of the values.
  const std::vector<double>& coefficients() const { return wave_.coefficients; }
  const std::vector<double>& baseline() const { return baseline_; }
  const std::vector<double>& weights() const { return weights_; }

 private:
  void fit_baseline(const double* values);
  void write_influence(std::span<const double> gradient, double by_cycles, double* out) const;

  const WaveFit* cycle_ = nullptr;
  Wave wave_;
  Index size_ = 0;
  std::vector<double> residuals_;  // whitened
  std::vector<double> baseline_;
  std::vector<double> weights_;

  // The whitened derivative of the wave by its number of cycles in the span: its coefficients on
  // the cycle's columns, what those and the baseline leave of it, and the sum of squares of that.
  std::vector<double> derivative_along_;
  std::vector<double> derivative_;
  double derivative_squares_ = 0;

  WaveEstimator estimator_;
  std::vector<double> work_;
};

}  // namespace tsextend
