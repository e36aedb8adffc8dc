// Fits several cycles together, with their frequencies, by nonlinear least squares.
//
// At given frequencies the model is linear, so only the frequencies are searched. That is variable
// projection. Each step of the Gauss-Newton method regresses the residuals on the cycles' columns
// and on the derivative of each wave by its frequency. The coefficients of those derivatives are
// the changes of the frequencies. The same regression at the optimum gives the standard errors.
//
// Least squares can fit a cycle that changes over time by two nearly equal frequencies with huge,
// cancelling amplitudes. So a frequency is held where it is once it would come within 1 / span of
// another, inflate the variance of its coefficients greatly, or leave the
// range of the trial frequencies.
#pragma once

#include <vector>

#include "base/regression/least_squares.hpp"
#include "cycle/checks/groups.hpp"
#include "cycle/fit/wave_estimates.hpp"
#include "cycle/model/known_cycles.hpp"

namespace tsextend {

// Each thread has its own object. All results are in the unit of the values.
class JointFit {
 public:
  // Refits the cycles, starting from their frequencies. Any cycles in the design's baseline are
  // ignored. The arguments must stay valid while the other functions are used.
  void fit(const SharedDesign& shared, const Whitening& whitening, const double* values,
           std::vector<KnownCycle>& cycles);

  // Returns the sum of the squares of the whitened residuals.
  double squares() const { return squares_; }

  // Returns the estimates of one cycle, and the check of whether the groups share it.
  CycleFit estimate(Index cycle);

  // These return the fitted baseline at each value, and the weights of the values.
  std::vector<double> baseline() const;
  const std::vector<double>& weights() const { return weights_; }

 private:
  const Design& design() const { return shared_->design; }

  // Fits the waves at the cycles' present frequencies.
  void solve();
  // Adds the derivative of each cycle that is not held, and returns the change of each frequency.
  // `gain` receives the sum of squares that the change promises to remove.
  std::vector<double> gauss_newton_step(const std::vector<bool>& is_held, double& gain);
  // Moves the frequencies by as much of the change as helps. Returns false if nothing does.
  bool move(const std::vector<double>& change, std::vector<bool>& is_held);
  std::vector<Index> out_of_bounds() const;
  double variance_inflation(Index cycle) const;
  GroupComparison compare_groups(Index cycle);

  const SharedDesign* shared_ = nullptr;
  const Whitening* whitening_ = nullptr;
  const double* values_ = nullptr;
  std::vector<KnownCycle>* cycles_ = nullptr;

  OrthonormalColumns baseline_;  // whitened, and without any cycles
  std::vector<double> z_;        // the whitened residuals of that baseline
  LeastSquares regression_;
  std::vector<Index> first_column_;  // of each cycle in the regression, and then of the derivatives
  std::vector<double> residuals_;
  double squares_ = 0;
  std::vector<double> most_inflation_;

  std::vector<double> weights_;
  std::vector<double> work_;
  WaveEstimator estimator_;
  GroupCheck groups_;
};

}  // namespace tsextend
