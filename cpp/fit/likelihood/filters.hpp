// The two filters behind the likelihood. Each takes one series through a model in each lane, and a
// series of ones with it, since the errors about any mean are a combination of the two.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <type_traits>
#include <utility>

#include "arma/kalman/steps.hpp"
#include "arma/lanes/schur.hpp"
#include "base/runtime/parallel.hpp"
#include "base/series/view.hpp"
#include "base/simd/vector_math.hpp"

namespace tsextend {

// Sums over the observed values, with the errors v of the series and u of the ones, and variances
// F.
struct ProfileSums {
  Doubles squares{};  // of v v / F
  Doubles cross{};    // of u v / F
  Doubles level{};    // of u u / F
  Doubles log_det{};

  TSEXTEND_INLINE void add(Doubles v, Doubles u, Doubles inverse) {
    const Doubles weighted = v * inverse;
    squares = mul_add(weighted, v, squares);
    cross = mul_add(weighted, u, cross);
    level = mul_add(u * inverse, u, level);
  }
};

// The largest variance of the series that the Schur filter takes, with errors of unit variance.
inline constexpr double kMildVariance = 1e5;

// For a complete series. Count spaces take their steps together, which hides the latency of each.
template <int Order, int Count>
void sum_by_schur(const LaneSpace* spaces, std::span<const double> values, ProfileSums* out) {
  constexpr Index kRun = 32;  // a product of so many mild variances cannot overflow
  constexpr double kNegligiblePartial = 1e-8;
  auto filters = [&]<int... I>(std::integer_sequence<int, I...>) {
    return std::array{SchurFilter<Order>(spaces[I])...};
  }(std::make_integer_sequence<int, Count>{});
  std::array<ProfileSums, Count> sums;
  std::array<Doubles, Count> of_ones;
  of_ones.fill(splat<Doubles>(1.0));
  const Index m = std::ssize(values);
  Poller poller;
  Index t = 0;
  for (bool is_settled = false; t < m && !is_settled; poller.tick(kRun * spaces->order)) {
    std::array<Doubles, Count> determinants;
    determinants.fill(splat<Doubles>(1.0));
    for (const Index end = std::min(t + kRun, m); t < end; ++t) {
      unrolled<Count>([&](auto i) TSEXTEND_LAMBDA {
        const auto step = filters[i].step(splat<Doubles>(values[t]));
        sums[i].add(step.error, of_ones[i], step.inverse);
        determinants[i] *= step.variance;
        // By the Levinson-Durbin recursion, for the sum of the prediction's coefficients.
        of_ones[i] = mul_add(-step.partial, of_ones[i], of_ones[i]);
      });
    }
    is_settled = true;
    unrolled<Count>([&](auto i) TSEXTEND_LAMBDA {
      sums[i].log_det +=
          determinants[i] > 0 ? log_lanes(determinants[i]) : splat<Doubles>(kMissing);
      is_settled &= filters[i].is_within(kNegligiblePartial);
    });
  }
  if (t < m) {
    const auto left = static_cast<double>(m - t);
    std::array<Doubles, Count> squares{};
    std::array<Doubles, Count> totals{};
    unrolled<Count>([&](auto i) TSEXTEND_LAMBDA { filters[i].settle(); });
    for (; t < m; poller.tick(4096 * spaces->order)) {
      for (const Index end = std::min(t + 4096, m); t < end; ++t) {
        unrolled<Count>([&](auto i) TSEXTEND_LAMBDA {
          const Doubles error = filters[i].step_settled(splat<Doubles>(values[t]));
          squares[i] = mul_add(error, error, squares[i]);
          totals[i] += error;
        });
      }
    }
    unrolled<Count>([&](auto i) TSEXTEND_LAMBDA {
      const Doubles variance = filters[i].variance();
      sums[i].squares += squares[i] / variance;
      sums[i].cross += totals[i] * of_ones[i] / variance;
      sums[i].level += left * of_ones[i] * of_ones[i] / variance;
      sums[i].log_det += left * log_lanes(variance);
    });
  }
  std::ranges::copy(sums, out);
}

// For any series and model. `errors`, if present, receives lane 0's v and u over their deviation at
// each observed position, one after the other.
template <int Order>
ProfileSums sum_by_factors(const LaneSpace& space, std::span<const double> values, double* errors) {
  StateCovariance<Doubles, Order, LaneSpace> covariance(space, space.stationary);
  StateMean<Doubles, Order, LaneSpace> of_series(space);
  StateMean<Doubles, Order, LaneSpace> of_ones(space);
  const Doubles one = splat<Doubles>(1.0);
  ProfileSums sums;
  Doubles determinant = one;
  Poller poller;
  for (Index t = 0; t < std::ssize(values); ++t) {
    const Doubles* gain = covariance.column(0);
    if (std::isnan(values[t])) {
      of_series.step(of_series.prediction(), Doubles{}, gain);
      of_ones.step(of_ones.prediction(), Doubles{}, gain);
      covariance.step(true);
    } else {
      const Doubles v = values[t] - of_series.prediction();
      const Doubles u = one - of_ones.prediction();
      sums.add(v, u, one / gain[0]);
      determinant *= gain[0];
      if (errors != nullptr) [[unlikely]] {
        errors[2 * t] = v[0] / std::sqrt(gain[0][0]);
        errors[2 * t + 1] = u[0] / std::sqrt(gain[0][0]);
      }
      of_series.step(splat<Doubles>(values[t]), v, gain);
      of_ones.step(one, u, gain);
      covariance.step(std::false_type{});
    }
    if (t % 8 == 7 || t + 1 == std::ssize(values)) {
      // An overflow becomes NaN.
      sums.log_det += log_lanes(determinant) + determinant * 0.0;
      determinant = one;
      poller.tick(8 * space.order * space.order);
    }
  }
  return sums;
}

}  // namespace tsextend
