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
  V inverse_deviation{};  // 1 / sqrt(F), which is set only in the steady state
  V partial{};            // the next partial autocorrelation, which only a SchurRecursion gives
};

// The IsMissing of values without gaps.
inline constexpr auto kNoGaps = [](Index /*t*/) { return std::false_type{}; };

namespace detail {

template <class Recursion, class Columns, class V, std::size_t N>
TSEXTEND_INLINE void filter_steadily(const std::array<Recursion, N>& recursions,
                                     std::array<Columns, N>& stored, IndexRange times,
                                     std::array<V, N>& log_dets) {
  using Step = FilterStep<V, std::false_type, Recursion::kIsSchur, true>;
  std::array<Columns, N> columns = std::move(stored);
  std::array<decltype(recursions[0].steady_gain()), N> gains;
  std::array<Step, N> steps;
  unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
    gains[i] = recursions[i].steady_gain();
    const V inverse = 1.0 / gains[i][0];
    steps[i] = {gains[i].data(), inverse, {}, sqrt(inverse)};
  });
#pragma GCC unroll 2
  for (Index t = times.begin; t < times.end; ++t)
    unrolled<N>([&](auto i) TSEXTEND_LAMBDA { columns[i].step(t, steps[i]); });
  unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
    columns[i].end_steady_run(steps[i].inverse, static_cast<double>(times.size()));
    log_dets[i] += static_cast<double>(times.size()) * log_lanes(gains[i][0]);
  });
  stored = std::move(columns);
}

}  // namespace detail

// Runs N filters through a range of times, together so that their latencies overlap. It adds each
// one's sum of log F to `log_dets`, or NaN after an overflow. A logarithm is taken of each product
// of `Run` variances, which must be few enough not to overflow.
//
// Columns have a function step(t, FilterStep). To save a product, their sums over steady steps
// leave out the factor 1 / F, which end_steady_run(1 / F, the number of steps) then supplies.
template <int Run, class Recursion, class Columns, class V, std::size_t N, class IsMissing>
TSEXTEND_INLINE void filter_forward(std::array<Recursion, N>& stored_recursions,
                                    std::array<Columns, N>& stored_columns, IndexRange times,
                                    IsMissing is_missing_at, std::array<V, N>& log_dets) {
  using Mask = decltype(is_missing_at(0));
  constexpr bool kIsComplete = std::is_same_v<Mask, std::false_type>;
  const auto are_steady = [](const auto& recursions) TSEXTEND_LAMBDA {
    bool all = kIsComplete;
    unrolled<N>([&](auto i) TSEXTEND_LAMBDA { all = all && recursions[i].is_steady(); });
    return all;
  };
  Index t = times.begin;
  if (!are_steady(stored_recursions)) {
    // The loops work on local copies, which the compiler can keep in registers.
    std::array<Recursion, N> recursions = std::move(stored_recursions);
    std::array<Columns, N> columns = std::move(stored_columns);
    const V one = splat<V>(1.0);
    do {
      std::array<V, N> products;
      products.fill(one);
      for (const Index last = std::min(t + Run, times.end); t < last; ++t) {
        const Mask missing = is_missing_at(t);
        unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
          const V* gain = recursions[i].gain();
          FilterStep<V, Mask, Recursion::kIsSchur, false> step{gain, 1.0 / gain[0], missing};
          if constexpr (Recursion::kIsSchur) step.partial = recursions[i].partial();
          columns[i].step(t, step);
          products[i] *= missing ? one : gain[0];
          if constexpr (kIsComplete) {
            recursions[i].step_observed();
          } else {
            recursions[i].step(missing);
          }
        });
      }
      unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
        const V log = log_lanes(products[i]) + products[i] * 0.0;
        log_dets[i] += products[i] > 0.0 ? log : splat<V>(kMissing);
      });
    } while (t < times.end && !are_steady(recursions));
    stored_recursions = std::move(recursions);
    stored_columns = std::move(columns);
  }
  if constexpr (kIsComplete) {
    if (t < times.end)
      detail::filter_steadily(stored_recursions, stored_columns, {t, times.end}, log_dets);
  }
}

}  // namespace tsextend
