// Red noise: an Ornstein-Uhlenbeck process, which is the AR(1) model for uneven times.
//
// Values of one group that lie d apart have the correlation r = exp(-d / timescale). The process is
// Markov, so it is whitened in one pass:
//
//   z_i = (y_i - r_i y_(i-1)) / sqrt(1 - r_i^2).
//
// The timescale is chosen from a grid, by the restricted likelihood of the baseline alone.
#pragma once

#include <array>

#include "cycle/noise/noise_model.hpp"

namespace tsextend {

class RedNoise final : public NoiseModel {
 public:
  // With 1,000 even steps, this many timescales lie 32% apart.
  static constexpr Index kTimescales = 32;

  // Some group must have two times, and no group may repeat a time.
  explicit RedNoise(const Design& design);

  // Finds a local maximum of the restricted likelihood on the grid, by bisection.
  NoiseFit fit(const double* values, const double* inverse_errors, Whitening& own,
               double* scratch) const override;

  Index candidates() const override { return kTimescales; }
  const Whitening& candidate(Index number) const override { return grid_[number].whitening; }
  double timescale(Index candidate) const override { return grid_[candidate].timescale; }

 private:
  struct GridPoint {
    double timescale;
    Whitening whitening;
    double penalty;  // the restricted likelihood is greatest where penalty x RSS is least
  };

  std::array<GridPoint, kTimescales> grid_;
};

}  // namespace tsextend
