// The Kalman gains of a series without gaps, in O(r) operations a step, with a model in each lane.
//
// From a stationary start, each step lowers the state's covariance by w w' / F, for some vector w.
// So the recursion needs only w, and the covariances g of the state with the prediction error,
// whose variance is F = g[0]. With the partial autocorrelation k = w[0] / F, a step is
//
//   g[i] <- g[i] - k w[i],    w[i - 1] <- w[i] - k g[i]
//
// (Morf, Sidhu and Kailath, "Some new algorithms for recursive estimation in constant, linear,
// discrete-time systems", 1974). This is the Schur algorithm, and it loses digits as a Cholesky
// factorisation of the series' covariance matrix does.
#pragma once

#include <cmath>

#include "arma/kalman/state_space.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// A step changes g by k w, which is less than one rounding once w / F is under this.
template <class T>
inline const double kSteadyPartial = std::sqrt(kRounding<T>);

// A Recursion for filter_forward().
template <int Order>
class SchurRecursion {
 public:
  static constexpr bool kIsSchur = true;

  // Takes the AR coefficients, and the stationary covariances of the state with the series.
  SchurRecursion(const std::vector<Doubles>& phi, const std::vector<Doubles>& covariances)
      : g_(zeros<Doubles, Order>(std::ssize(phi))), w_(g_) {
    for (Index i = 0; i <= last(); ++i) {
      g_[i] = covariances[i];
      if (i > 0) w_[i - 1] += g_[i];
      w_[i] = phi[i] * g_[0];
    }
  }

  // Returns g, which is F and then F times the gain.
  const Doubles* gain() const { return g_.data(); }
  Doubles partial() const { return w_[0] * (1.0 / g_[0]); }

  TSEXTEND_INLINE void step_observed() {
    const Doubles k = partial();
    growth_ = mul_add(growth_, abs(k), growth_);
    g_[0] = mul_add(-k, w_[0], g_[0]);
    for (Index i = 1; i <= last(); ++i) {
      w_[i - 1] = mul_add(-k, g_[i], w_[i]);
      g_[i] = mul_add(-k, w_[i], g_[i]);
    }
    w_[last()] = Doubles{};
  }

  TSEXTEND_INLINE bool is_steady() const {
    Doubles size{};
    for (Index i = 0; i <= last(); ++i) size += abs(w_[i]);
    return !any(size > g_[0] * kSteadyPartial<double>);
  }

  // Returns F and then the gain itself.
  TSEXTEND_INLINE StateArray<Doubles, Order> steady_gain() const {
    StateArray<Doubles, Order> gain = g_;
    const Doubles inverse = 1.0 / g_[0];
    for (Index i = 1; i <= last(); ++i) gain[i] *= inverse;
    return gain;
  }

  // Returns the product of (1 + |k|) / (1 - |k|) so far, given the variance of the series. It
  // measures the condition number of the series' covariance matrix (Cybenko, "The numerical
  // stability of the Levinson-Durbin algorithm", 1980).
  Doubles condition(Doubles variance) const { return growth_ * growth_ * variance / g_[0]; }

 private:
  Index last() const { return std::ssize(g_) - 1; }

  StateArray<Doubles, Order> g_;
  StateArray<Doubles, Order> w_;
  Doubles growth_ = splat<Doubles>(1.0);  // the product of the 1 + |k|
};

}  // namespace tsextend
