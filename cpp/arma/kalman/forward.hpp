// The forward loop of the Kalman filter, for gains that are computed on the way.
//
// The filter turns a series into independent one-step prediction errors v_t with variances F_t, so
//
//   -2 log density = sum over the observed t of (log(2 pi) + log F_t + v_t^2 / F_t).
//
// The gains depend only on the model and the gaps. They come from a Recursion, which is either a
// StateCovariance (steps.hpp) or a SchurRecursion (schur.hpp). The data are in a Columns object,
// which holds one or more series and collects whatever sums it needs of their errors. Along a run
// of observed values the gains converge. Once a step changes them by no more than rounding, they
// are held fixed, which is called the steady state.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "arma/kalman/steps.hpp"
#include "base/simd/vector_math.hpp"

namespace tsextend {

// What the Columns are given at one step. `Mask` is a bool, a vector mask, or std::false_type.
template <class V, class Mask, bool IsSchur, bool IsSteady>
struct FilterStep {
  static constexpr bool kIsSchur = IsSchur;
  static constexpr bool kIsSteady = IsSteady;

  // Moves the state of one series on, and returns its prediction error, which is 0 at a gap.
  template <class Mean>
  TSEXTEND_INLINE V take(Mean& mean, V value) const {
    value = missing ? mean.prediction() : value;
    const V error = value - mean.prediction();
    mean.step(value, IsSchur && !IsSteady ? error * inverse : error, gain);
    return error;
  }

  const V* gain;
  V inverse;  // 1 / F
  Mask missing;
  V partial{};  // the next partial autocorrelation, which only a SchurRecursion gives
};

// Columns have a function step(t, FilterStep). To save a product, their sums over steady steps
// leave out the factor 1 / F, which end_steady_run(1 / F, number of steps) then supplies.
template <class V, class Recursion, class Columns>
struct Filter {
  using Value = V;

  Recursion recursion;
  Columns columns;
  V log_det{};  // the sum of log F, or NaN after an overflow
};

// The IsMissing of values without gaps.
inline constexpr auto kNoGaps = [](Index /*t*/) { return std::false_type{}; };

// Takes the steps from `begin` up to `end`. Several filters go together to hide the latency of
// each. A logarithm is taken of each product of `Run` variances, which must be few enough not to
// overflow.
template <int Run, class F, std::size_t N, class IsMissing>
TSEXTEND_INLINE void filter_forward(std::array<F, N>& stored, Index begin, Index end,
                                    IsMissing is_missing_at) {
  using V = typename F::Value;
  using Mask = decltype(is_missing_at(0));
  constexpr bool kIsComplete = std::is_same_v<Mask, std::false_type>;
  constexpr bool kIsSchur = decltype(F::recursion)::kIsSchur;
  std::array<F, N> filters = std::move(stored);  // a local copy can stay in registers
  const V one = splat<V>(1.0);
  const auto are_steady = [&]() TSEXTEND_LAMBDA {
    bool all = kIsComplete;
    unrolled<N>([&](auto i) TSEXTEND_LAMBDA { all = all && filters[i].recursion.is_steady(); });
    return all;
  };
  Index t = begin;
  while (t < end && !are_steady()) {
    std::array<V, N> products;
    products.fill(one);
    for (const Index last = std::min(t + Run, end); t < last; ++t) {
      const Mask missing = is_missing_at(t);
      unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
        auto& recursion = filters[i].recursion;
        const V* gain = recursion.gain();
        FilterStep<V, Mask, kIsSchur, false> step{gain, 1.0 / gain[0], missing};
        if constexpr (kIsSchur) step.partial = recursion.partial();
        filters[i].columns.step(t, step);
        products[i] *= missing ? one : gain[0];
        if constexpr (kIsComplete) {
          recursion.step_observed();
        } else {
          recursion.step(missing);
        }
      });
    }
    unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
      const V log = log_lanes(products[i]) + products[i] * 0.0;
      filters[i].log_det += products[i] > 0.0 ? log : splat<V>(kMissing);
    });
  }
  if constexpr (kIsComplete) {
    if (t < end) {
      const auto count = static_cast<double>(end - t);
      std::array<decltype(filters[0].recursion.steady_gain()), N> gains;
      std::array<V, N> inverses;
      unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
        gains[i] = filters[i].recursion.steady_gain();
        inverses[i] = 1.0 / gains[i][0];
      });
      for (; t < end; ++t) {
        unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
          filters[i].columns.step(
              t, FilterStep<V, Mask, kIsSchur, true>{gains[i].data(), inverses[i], {}});
        });
      }
      unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
        filters[i].columns.end_steady_run(inverses[i], count);
        filters[i].log_det += count * log_lanes(gains[i][0]);
      });
    }
  }
  stored = std::move(filters);
}

}  // namespace tsextend
