// A square root of the stationary covariance of the state, one column at a time.
//
// The series is an MA filter of a pure AR process u, and the state is a linear function of r
// consecutive values of u. Those values have independent innovations, with variances d_j. If c_j is
// the response of the state to innovation j, the covariance is the sum of d_j c_j c_j'.
#pragma once

#include <algorithm>

#include "arma/kalman/state_space.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// T is DoubleDouble or Doubles, and the Space is as in steps.hpp.
template <class T, int Order, class Space>
class RootColumns {
 public:
  // `partials` holds the r partial autocorrelations of u.
  RootColumns(const Space& space, const T* partials)
      : space_(space),
        partials_(partials),
        u_(zeros<T, 2 * Order>(2 * space.order)),
        backward_(u_),
        state_(zeros<T, Order>(space.order)) {}

  // Calls take(c_j, d_j) for each j.
  template <class Take>
  TSEXTEND_INLINE void for_each(Take take) {
    const Index r = order();
    T variance = splat<T>(1.0);
    Poller poller;
#pragma GCC unroll 4
    for (Index start = r - 1; start >= 0; --start) {
      variance = variance / ((1.0 - partials_[start]) * (1.0 + partials_[start]));
      respond(start);
      find_state();
      take(state_, variance);
      if constexpr (Order == kAnyOrder) poller.tick(16 * r * r);
    }
  }

 private:
  Index order() const { return Order == kAnyOrder ? space_.order : Order; }

  // Zero coefficients are skipped, since seasonal models have little else.
  template <class Coefficient>
  static bool is_skipped(Coefficient coefficient) {
    if constexpr (Vector<T>) {
      return Order == kAnyOrder && !any(coefficient != 0.0);
    } else {
      return coefficient == 0;
    }
  }

  // Finds the response of u to one innovation by the lattice filter, and continues it as a forecast
  // for r - 1 more steps.
  TSEXTEND_INLINE void respond(Index start) {
    const Index r = order();
    std::ranges::fill(u_, T{});
    std::ranges::fill(backward_, T{});
#pragma GCC unroll 8
    for (Index t = start; t < 2 * r - 1; ++t) {
      T forward = splat<T>(t == start ? 1.0 : 0.0);
#pragma GCC unroll 4
      for (Index j = std::min(t, r) - 1; j >= 0; --j) {
        backward_[j + 1] = backward_[j];
        if (is_skipped(partials_[j])) continue;
        forward += partials_[j] * backward_[j];
        backward_[j + 1] -= partials_[j] * forward;
      }
      backward_[0] = u_[t] = forward;
    }
  }

  // State j is the forecast of x, j steps ahead, less the AR terms in the earlier forecasts.
  TSEXTEND_INLINE void find_state() {
    const Index r = order();
    auto& forecasts = backward_;
    std::ranges::fill(forecasts, T{});
    for (Index k = 0; k < r; ++k) {
      if (is_skipped(space_.theta[k])) continue;
      for (Index j = 0; j < r; ++j) forecasts[j] += space_.theta[k] * u_[r - 1 + j - k];
    }
    std::copy_n(forecasts.begin(), r, state_.begin());
    for (Index k = 0; k < r; ++k) {
      if (is_skipped(space_.phi[k])) continue;
      for (Index j = k + 1; j < r; ++j) state_[j] -= space_.phi[k] * forecasts[j - k - 1];
    }
  }

  const Space& space_;
  const T* partials_;
  StateArray<T, 2 * Order> u_;
  StateArray<T, 2 * Order> backward_;
  StateArray<T, Order> state_;
};

}  // namespace tsextend
