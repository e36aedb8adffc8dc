#include "arma/conditional/pivoted_cholesky.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>

#include "arma/conditional/covariance.hpp"
#include "arma/kalman/square_root_smoother.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// `matrix` is square and full. Each variance is a difference, whose error is a few roundings of its
// element of `sizes`. kLeastShare leaves it about nine digits in double, and three in DoubleDouble.
template <class T>
std::optional<PivotedFactor> eliminate(std::vector<T> matrix, std::span<const double> weights) {
  constexpr bool kIsPrecise = std::is_same_v<T, DoubleDouble>;
  constexpr double kLeastShare = kIsPrecise ? 1e-28 : 1e-7;
  const Index n = std::ssize(weights);
  const auto variance_of = [&](Index i) { return static_cast<double>(matrix[i * n + i]); };
  PivotedFactor factor{std::vector<Index>(n), std::vector<double>(n), std::vector<double>(n * n)};
  std::iota(factor.order.begin(), factor.order.end(), 0);
  std::vector<double> sizes(n);
  for (Index i = 0; i < n; ++i) sizes[i] = variance_of(i);
  factor.largest_variance = std::ranges::max(sizes);
  if (!kIsPrecise) std::ranges::fill(sizes, factor.largest_variance);
  const auto score = [&](Index i) { return weights[factor.order[i]] * variance_of(i); };

  Poller poller;
  for (Index t = 0; t < n; ++t) {
    Index next = t;
    for (Index i = t; i < n; ++i) {
      const double least = kLeastShare * sizes[factor.order[i]];
      if (!(variance_of(i) > least)) {
        if (!kIsPrecise) return std::nullopt;
        matrix[i * n + i] = least;
      }
      // If scores tie up to rounding, every CPU takes the first.
      if (score(i) > score(next) * (1 + 1e-9)) next = i;
    }
    for (Index i = 0; i < n; ++i) std::swap(matrix[i * n + t], matrix[i * n + next]);
    for (Index i = 0; i < n; ++i) std::swap(matrix[t * n + i], matrix[next * n + i]);
    std::swap(factor.order[t], factor.order[next]);

    factor.variances[t] = variance_of(t);
    // The variance has lost this factor of its size. The second term is for the model's
    // coefficients, whose rounding to double moves a conditional deviation in proportion to the
    // unconditional one.
    const double lost = sizes[factor.order[t]] / variance_of(t);
    factor.variance_error = std::max(
        {factor.variance_error, 4 * kRounding<T> * lost, 4 * kRounding<double> * std::sqrt(lost)});
    T* pivot_row = &matrix[t * n];
    for (Index i = t + 1; i < n; ++i) pivot_row[i] = pivot_row[i] / pivot_row[t];
    for (Index i = t + 1; i < n; ++i, poller.tick(n - t)) {
      T* __restrict row = &matrix[i * n];
      const T covariance = row[t];
      for (Index j = t + 1; j < n; ++j) row[j] -= covariance * pivot_row[j];
    }
  }
  for (Index t = 0; t < n; ++t) {
    for (Index i = t + 1; i < n; ++i) {
      factor.gains[t * n + i - t - 1] = static_cast<double>(matrix[t * n + i]);
    }
  }
  return factor;
}

}  // namespace

std::optional<PivotedFactor> pivoted_factor(const StateSpace& space, const Pattern& given,
                                            const std::vector<Index>& free,
                                            std::span<const double> weights,
                                            PivotPrecision precision) {
  const Index n = std::ssize(free);
  if (precision == PivotPrecision::kDoubleDouble)
    return eliminate(precise_covariance(space, given, free), weights);
  std::vector<double> matrix(n * n);
  conditional_covariance(space, given, free, matrix.data());
  return eliminate(std::move(matrix), weights);
}

}  // namespace tsextend
