// Looks for one faulty value in correlated noise, which is an additive outlier (Fox, "Outliers in
// time series", 1972).
//
// Such a value gives a large innovation, and then one of the opposite sign that undoes it. A
// permutation separates the two, so the draws vary too little at long periods, where the series
// then shows false cycles. The harm grows with the pair's share of the sum of squares.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "base/simd/dot.hpp"

namespace tsextend {

// Takes whitened residuals z with their degrees of freedom. Returns the number of the largest, if
// it is large enough to show a gross outlier.
inline std::optional<Index> gross_innovation(std::span<const double> z, double degrees) {
  // Under this share of the sum of squares, an outlier hardly changes the rate of false alarms.
  constexpr double kLeastShare = 0.2;
  // The pair's squares must also exceed the variance of the rest by this factor. With at least
  // these degrees of freedom, normal noise does so in under one series in a thousand.
  constexpr double kLeastRatio = 40;
  constexpr double kFewestDegrees = 16;
  if (degrees < kFewestDegrees) return std::nullopt;

  const Index n = std::ssize(z);
  const Index largest =
      std::ranges::max_element(z, {}, [](double each) { return std::abs(each); }) - z.begin();
  const auto square_if_opposite = [&](Index t) {
    return t >= 0 && t < n && z[t] * z[largest] < 0 ? z[t] * z[t] : 0;
  };
  const double of_pair = z[largest] * z[largest] +
                         std::max(square_if_opposite(largest - 1), square_if_opposite(largest + 1));
  const double total = sum_of_squares(z.data(), n);
  const double variance = (total - of_pair) / (degrees - 2);
  if (of_pair > std::max(kLeastShare * total, kLeastRatio * variance)) return largest;
  return std::nullopt;
}

// The gross innovation at t is either the outlier's own or the one that undoes it, so the outlier
// is value t or value t - 1. Returns whichever lies further from a third value next to them.
inline Index outlier_near(std::span<const double> values, Index t) {
  if (t == 0) return t;
  const double third = values[t + 1 < std::ssize(values) ? t + 1 : t - 2];
  return std::abs(values[t - 1] - third) > std::abs(values[t] - third) ? t - 1 : t;
}

}  // namespace tsextend
