// Looks for one faulty value in correlated noise, which is an additive outlier (Fox, "Outliers in
// time series", 1972).
//
// Such a value gives a large innovation, and then one of the opposite sign that undoes it. A
// permutation separates the two, so the draws vary too little at long periods, where the series
// then shows false cycles. The harm grows with the pair's share of the sum of squares.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "base/constants.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {

// Takes whitened residuals z, their positions in the series and their degrees of freedom. Returns
// the position of a gross outlier, or NaN if there is none.
inline double outlier_position(std::span<const double> z, const std::uint32_t* positions,
                               double degrees) {
  // Under this share of the sum of squares, an outlier hardly changes the rate of false alarms.
  constexpr double kLeastShare = 0.2;
  // The pair's squares must also exceed the variance of the rest by this factor. With at least
  // these degrees of freedom, normal noise does so in under one series in a thousand.
  constexpr double kLeastRatio = 40;
  constexpr double kFewestDegrees = 16;
  if (degrees < kFewestDegrees) return kMissing;

  const Index n = std::ssize(z);
  const Index largest =
      std::ranges::max_element(z, {}, [](double each) { return std::abs(each); }) - z.begin();
  const auto opposing = [&](Index t) {
    return t >= 0 && t < n && z[t] * z[largest] < 0 ? std::abs(z[t]) : 0;
  };
  const double before = opposing(largest - 1);
  const double partner = std::max(before, opposing(largest + 1));
  const double of_pair = z[largest] * z[largest] + partner * partner;
  const double total = sum_of_squares(z.data(), n);
  const double variance = (total - of_pair) / (degrees - 2);
  if (!(of_pair > std::max(kLeastShare * total, kLeastRatio * variance))) return kMissing;
  // The innovation that undoes an outlier can be the larger one. It is up to twice as large in
  // smooth noise, and larger still if the outlier has no earlier value close to it.
  const bool undoes = before > std::min(0.4 * std::abs(z[largest]), 3 * std::sqrt(variance));
  return positions[undoes ? largest - 1 : largest];
}

}  // namespace tsextend
