// Red noise with measurement noise, whose covariance is defined in covariance.hpp. It is fitted by
// restricted maximum likelihood: with n values and k fitted columns X, the parameters minimise
//
//   (n - k) log RSS + log det C + log det(X' C^-1 X).
//
// The model has two uses. The test statistic only chooses among a coarse grid of candidates with
// one component, which keeps a draw cheap. The estimates, and the noise from which draws are
// simulated, come from a continuous fit. Since the draws then show what the grid misses as the data
// do, its coarseness can cost a little power but does not change the size of the test.
#pragma once

#include <vector>

#include "cycle/noise/covariance.hpp"
#include "cycle/noise/noise_model.hpp"

namespace tsextend {

class RedNoise final : public NoiseModel {
 public:
  // A grid never has more candidates than this.
  static constexpr Index kMostCandidates = 91;

  // With inverse errors, the measurement variances are in proportion to the squared errors.
  RedNoise(const Design& design, std::span<const double> inverse_errors);

  NoiseFit fit(const NoiseRequest& request, Whitening& own) const override;
  std::span<const NoiseCandidate> candidates() const override { return candidates_; }

  // Returns the parameters of a candidate.
  const RedParameters<double>& parameters(Index candidate) const { return grid_[candidate]; }

 private:
  class Likelihood;

  void measure_steps();
  void lay_out_grid();

  // Returns the odds below which measurement noise hardly matters at this timescale.
  double least_odds(double timescale) const;
  double most_odds(double timescale) const;

  const Design& design_;
  std::vector<double> variances_;  // of the measurement noise, relative to their median
  double short_step_ = 0;          // the lowest decile of the positive steps within groups
  double mean_step_ = 0;
  bool repeats_a_time_ = false;
  std::vector<RedParameters<double>> grid_;
  std::vector<NoiseCandidate> candidates_;
};

}  // namespace tsextend
