#include "arma/kalman/stationary_root.hpp"

#include <algorithm>
#include <vector>

#include "arma/kalman/steps.hpp"
#include "arma/model/levinson.hpp"
#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// The series is the MA filter of a pure AR process u, and the state is a function of r values of u.
// Those have independent innovations. This is the response of u to one of them, carried on as a
// forecast for r - 1 more steps, by the lattice of the partial autocorrelations.
std::vector<DoubleDouble> response(const std::vector<DoubleDouble>& partials, Index r,
                                   Index start) {
  const Index p = std::ssize(partials);
  std::vector<DoubleDouble> u(2 * r - 1);
  std::vector<DoubleDouble> backward(p + 1);
  for (Index t = start; t < std::ssize(u); ++t) {
    DoubleDouble forward = t == start ? 1 : 0;
    for (Index j = std::min(t, p) - 1; j >= 0; --j) {
      backward[j + 1] = backward[j];
      if (partials[j] == 0) continue;
      forward += partials[j] * backward[j];
      backward[j + 1] -= partials[j] * forward;
    }
    backward[0] = u[t] = forward;
  }
  return u;
}

// State j is the forecast of x, j steps ahead, less the AR terms in the earlier forecasts.
std::vector<DoubleDouble> state_from(const StateSpace& space, const std::vector<DoubleDouble>& u) {
  const Index r = space.order;
  std::vector<DoubleDouble> state(r);
  for (Index k = 0; k < r; ++k) {
    for (Index j = 0; j < r && space.theta[k] != 0; ++j)
      state[j] += space.theta[k] * u[r - 1 + j - k];
  }
  const std::vector<DoubleDouble> forecasts = state;
  for (Index k = 0; k < r; ++k) {
    for (Index j = k + 1; j < r && space.phi[k] != 0; ++j) {
      state[j] -= space.phi[k] * forecasts[j - k - 1];
    }
  }
  return state;
}

}  // namespace

Factor<DoubleDouble> stationary_factor_from_root(const StateSpace& space) {
  const Index r = space.order;
  require_memory(static_cast<double>(2 * r * r) * sizeof(DoubleDouble),
                 "the state of a model of this order");
  const std::vector<DoubleDouble> partials = partial_autocorrelations(space.process.ar());
  StateCovariance<DoubleDouble, kAnyOrder> covariance(space, Factor<double>{});
  DoubleDouble variance = 1;  // of the innovation
  Pacer pacer;
  for (Index start = r - 1; start >= 0; --start, pacer.spend(16 * r * r)) {
    if (start < std::ssize(partials)) {
      variance = variance / ((1 - partials[start]) * (1 + partials[start]));
    }
    covariance.include(state_from(space, response(partials, r, start)), variance);
  }
  return {covariance.column(0), covariance.column(0) + r * r};
}

}  // namespace tsextend
