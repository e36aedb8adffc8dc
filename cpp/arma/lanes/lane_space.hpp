// The state-space form of kalman/state_space.hpp, with a different model in each lane. It is
// computed in double precision, and its error grows with the variance of the pure AR process.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/state_space.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

struct LaneSpace {
  // Makes every lane white noise, with this many states.
  void reset(Index states);

  // Sets phi from the partial autocorrelations.
  void phi_from_partials();

  // These set `covariances` and `stationary`. They need phi, theta and the partial
  // autocorrelations.
  void find_covariances();
  void find_stationary();

  // Does what find_covariances() does, in O(r^2) operations or fewer, for polynomials whose
  // coefficients are mostly zero.
  void find_sparse_covariances();

  // Turns to the series whose differences, by this lag polynomial, follow the model, and which is 0
  // before its start. Its first state is that of the differences, so only phi changes. This also
  // sets `stationary`, which is then the covariance of that first state.
  void integrate(std::span<const double> differencing);

  Index order = 0;
  bool is_sparse = false;
  std::vector<Doubles> phi;
  std::vector<Doubles> theta;  // from lag 0, which is 1
  std::vector<Doubles> partials;
  std::vector<Doubles> covariances;  // the stationary covariances of the state with x_t
  Factor<Doubles> stationary;
};

}  // namespace tsextend
