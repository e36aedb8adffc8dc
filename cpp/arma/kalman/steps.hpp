// The two halves of a step of the Kalman filter, for the model in state_space.hpp. It has r states,
// and theta[0] is the coefficient of the current shock.
//
// The covariance half depends only on where the gaps are. It gives the variance F of the prediction
// of x_t, and the gain K, which holds the regressions of the other states on its error v. The mean
// half is then
//
//   mean[i] <- mean[i + 1] + phi[i] x_t + K[i + 1] v.
//
// T is double, DoubleDouble or a vector of series. A Space has the `order`, `phi`, `theta` and
// `stationary` of a StateSpace. If its numbers are vectors, each lane has its own model.
#pragma once

#include <algorithm>
#include <span>

#include "arma/kalman/state_space.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Smaller variances count as zero, so that their inverses cannot overflow.
inline constexpr double kLeastVariance = 1e-290;

// The covariance of the predicted state, kept as L D L'. Stored column j holds D[j] and then the
// part of L's column j below the diagonal. Observing the first state exactly just drops the first
// column, and all else adds rank-one terms (Gill, Golub, Murray and Saunders, "Methods for
// modifying matrix factorizations", 1974). No element of D is ever a difference, so variances stay
// positive and accurate with roots on or near the unit circle.
template <class T, int Order, class Space = StateSpace>
class StateCovariance {
 public:
  // This tells filter_forward() that the gains are not those of schur.hpp.
  static constexpr bool kIsSchur = false;

  template <class Scalar>
  StateCovariance(const Space& space, const Factor<Scalar>& start)
      : space_(&space),
        factor_(zeros<T, Order * Order>(space.order * space.order)),
        carried_(zeros<T, Order>(space.order)),
        shock_(carried_),
        reference_(carried_) {
    std::ranges::transform(start, factor_.begin(), [](Scalar x) { return splat<T>(x); });
  }

  Index order() const { return Order == kAnyOrder ? space_->order : Order; }

  // Returns column j of the factor. Column 0 is the gain of the coming step: F, and then K[1], ...,
  // K[r - 1].
  const T* column(Index j) const { return &factor_[offset(j)]; }
  const T* gain() const { return column(0); }

  // Returns a copy of the gain, for use once is_steady().
  StateArray<T, Order> steady_gain() const {
    auto copy = zeros<T, Order>(order());
    std::copy_n(gain(), order(), copy.begin());
    return copy;
  }

  // Adds weight x x'.
  void include(StateArray<T, Order> x, T weight) {
    const auto ignore = [](auto...) {};
    add(x, weight, ignore, 0);
  }

  // Moves on by one step. `missing` is a bool, or a mask with a lane for each series, in which an
  // observed lane adds the term of a missing value with a weight of 0.
  template <class Mask>
  TSEXTEND_INLINE void step(Mask missing) {
    step(missing, [](auto...) {});
  }

  // Does the same, and calls observer(j, D, w, p, D + w p^2) when the shock adds the term w p^2 to
  // element j of D. For the term of a missing value, it passes j + r.
  template <class Mask, class Observer>
  TSEXTEND_INLINE void step(Mask missing, Observer observer) {
    const Index r = order();
    const T* gain = this->gain();
    const T unobserved = missing ? gain[0] : T{};
    // The shock enters the next state along shock_, and an unobserved prediction error along
    // carried_.
    for (Index i = 0; i < r; ++i) {
      carried_[i] = i + 1 < r ? gain[i + 1] + space_->phi[i] : splat<T>(space_->phi[i]);
      shock_[i] = splat<T>(space_->theta[i]);
    }
    drop_first_column();
    add(shock_, splat<T>(1.0), observer, 0);
    if (Vector<Mask> || any(missing)) add(carried_, unobserved, observer, r);
    run_ = 0;
    unchanged_ = 0;
  }

  // Moves on past an observed value, and checks whether the gain has converged.
  TSEXTEND_INLINE void step_observed() {
    if (is_steady()) return;
    const Index run = run_;
    const Index unchanged = unchanged_;
    step(false);
    const T* gain = this->gain();
    bool moved = run == 0;
    for (Index i = 0; i < order() && !moved; ++i) {
      const T size = i == 0 ? gain[0] : abs(gain[i]) + 1.0;
      moved = any(abs(gain[i] - reference_[i]) > size * (4 * kRounding<T>));
    }
    if (moved) std::copy_n(gain, order(), reference_.begin());
    run_ = run + 1;
    unchanged_ = moved ? 0 : unchanged + 1;
  }

  // Returns whether further observations would leave the covariance as it is. That follows if the
  // gain has not changed by over four roundings for r steps. It must hold for a further eighth of
  // the run, because with an MA root on the circle the gain creeps on for ever, in the end by less
  // than rounding at each step.
  bool is_steady() const { return unchanged_ > order() + run_ / 8; }

 private:
  Index offset(Index j) const {
    if constexpr (Order == kAnyOrder) j = first_ + j < order() ? first_ + j : first_ + j - order();
    return j * order();
  }

  TSEXTEND_INLINE void drop_first_column() {
    const Index r = order();
    if constexpr (Order == kAnyOrder) {
      std::fill_n(&factor_[offset(0)], r, T{});
      first_ = first_ + 1 < r ? first_ + 1 : 0;
    } else {
      unrolled<Order * Order>([&](auto i) TSEXTEND_LAMBDA {
        factor_[i] =
            i / Order + i % Order + 1 < Order ? factor_[(i + Order) % (Order * Order)] : T{};
      });
    }
  }

  // Adds weight x x' to the covariance, and overwrites x.
  template <class Observer>
  TSEXTEND_INLINE void add(StateArray<T, Order>& x, T weight, Observer& observer,
                           Index first_term) {
    const Index r = order();
#pragma GCC unroll 4
    for (Index j = 0; j < r; ++j) {
      const T pivot = x[j];
      if constexpr (Order == kAnyOrder) {
        if (!any(weight > T{})) return;
        if (!any(abs(pivot) > T{})) continue;
      }
      T* __restrict target = &factor_[offset(j)];
      const T covariance = weight * pivot;
      const T variance = mul_add(covariance, pivot, target[0]);
      observer(first_term + j, target[0], weight, pivot, variance);
      if (j + 1 < r) {
        const auto usable = variance > splat<T>(kLeastVariance);
        const T inverse = splat<T>(1.0) / (usable ? variance : splat<T>(1.0));
        // The new column of L is `kept` times the old one plus `taken` times x.
        const T kept = usable ? target[0] * inverse : splat<T>(1.0);
        const T taken = usable ? covariance * inverse : T{};
        for (Index i = 1; i < r - j; ++i) {
          const T old = target[i];
          target[i] = mul_add(kept, old, taken * x[j + i]);
          x[j + i] = mul_add(-pivot, old, x[j + i]);
        }
        weight = weight * kept;
      }
      target[0] = variance;
    }
  }

  const Space* space_;
  StateArray<T, Order * Order> factor_;
  StateArray<T, Order> carried_;
  StateArray<T, Order> shock_;
  StateArray<T, Order> reference_;  // the gain when it last moved
  Index first_ = 0;                 // at run-time orders the columns form a ring, which starts here
  Index run_ = 0;                   // the number of observations since the last gap
  Index unchanged_ = 0;             // the number of steps since the gain last moved
};

// Returns the covariance before any observation, in double or DoubleDouble. With an AR part, the
// extra digits are kept by building it from a matrix square root.
template <class T>
StateCovariance<T, kAnyOrder> stationary_start(const StateSpace& space) {
  if constexpr (std::is_same_v<T, double>) {
    return {space, space.stationary};
  } else {
    return {space, space.process.ar().empty() ? stationary_factor<T>(space)
                                              : stationary_factor_from_root(space)};
  }
}

// The mean of the predicted state.
template <class T, int Order, class Space = StateSpace>
class StateMean {
  using Coefficient = typename decltype(Space::phi)::value_type;

 public:
  explicit StateMean(const Space& space)
      : phi_(zeros<Coefficient, Order>(space.order)), mean_(zeros<T, Order>(space.order)) {
    std::copy_n(space.phi.begin(), phi_.size(), phi_.begin());
  }

  T prediction() const { return mean_[0]; }
  std::span<const T> states() const { return mean_; }

  // Moves on by one step, given the value and the error of its prediction. At a gap these are the
  // prediction and zero.
  template <class Gain>
  TSEXTEND_INLINE void step(T value, T error, const Gain* __restrict gain) {
    const Index last = std::ssize(mean_) - 1;
    T* __restrict mean = mean_.data();
    for (Index i = 0; i < last; ++i) {
      mean[i] =
          mul_add(splat<T>(gain[i + 1]), error, mul_add(splat<T>(phi_[i]), value, mean[i + 1]));
    }
    mean[last] = splat<T>(phi_[last]) * value;
  }

 private:
  StateArray<Coefficient, Order> phi_;
  StateArray<T, Order> mean_;
};

}  // namespace tsextend
