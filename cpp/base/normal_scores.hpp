// Test statistics on one scale: the standard normal deviate with about the same upper tail area.
// The approximations are good enough to decide whether a report needs a note, and no more is asked.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace tsextend {

// Converts a chi-squared statistic X with k degrees of freedom. (X / k)^(1/3) is nearly normal,
// with mean 1 - v and variance v = 2 / (9 k) (Wilson and Hilferty, "The distribution of
// chi-square", 1931).
inline double chi_squared_score(double statistic, double degrees) {
  const double variance = 2 / (9 * degrees);
  return (std::cbrt(std::max(statistic, 0.0) / degrees) - 1 + variance) / std::sqrt(variance);
}

// The inverse of chi_squared_score.
inline double chi_squared_at(double score, double degrees) {
  const double variance = 2 / (9 * degrees);
  return degrees * std::pow(std::max(0.0, 1 - variance + score * std::sqrt(variance)), 3);
}

// The F test of `added` terms that lower a residual sum of squares from `before` to `after`, which
// has `left` degrees of freedom. The ratio of two such cube roots is nearly normal too (Paulson,
// "An approximate normalization of the analysis of variance distribution", 1942).
inline double added_terms_score(double before, double after, double added, double left) {
  if (added < 0.5 || left < 1 || !(before > 0)) return 0;
  const double gain = std::max(before - after, 0.0);
  const double root = std::cbrt(gain / added / (std::max(after, 1e-12 * before) / left));
  const double of_added = 2 / (9 * added);
  const double of_left = 2 / (9 * left);
  return ((1 - of_left) * root - (1 - of_added)) / std::sqrt(of_left * root * root + of_added);
}

// Corrects a score for being the best of many independent tries, by Bonferroni's bound.
inline double after_search(double score, double tries) {
  return score <= 0 ? score : std::sqrt(std::max(0.0, score * score - 2 * std::log(tries)));
}

// Tests whether the residuals of a noise model with `fitted` coefficients are white, given the
// normal deviates d_1, ..., d_L of their first autocorrelations. The sum of the d_k^2 is the
// statistic of Ljung and Box ("On a measure of lack of fit in time series models", 1978).
//
// The commonest misfit is a missing slow component, which raises all later lags a little. The sum
// d_2 + ... + d_L shows that sooner. Its score is lowered by 0.2, because taking the larger of two
// tests would otherwise reject too often.
inline double whiteness_score(std::span<const double> deviates, double fitted) {
  const auto count = static_cast<double>(deviates.size());
  if (count - fitted < 1) return 0;
  double squares = 0;
  double later = -deviates[0];
  for (const double each : deviates) {
    squares += each * each;
    later += each;
  }
  const double of_all = chi_squared_score(squares, count - fitted);
  return count > 1 ? std::max(of_all, later / std::sqrt(count - 1) - 0.2) : of_all;
}

}  // namespace tsextend
