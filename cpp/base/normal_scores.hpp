// Test statistics on one scale: the standard normal deviate with about the same upper tail area.
// The approximations are good enough to decide whether a report needs a note, and no more is asked.
#pragma once

#include <algorithm>
#include <cmath>

namespace tsextend {

// The cube root of a chi-squared variable is nearly normal (Wilson and Hilferty, "The distribution
// of chi-square", 1931).
inline double chi_squared_score(double statistic, double degrees) {
  const double variance = 2 / (9 * degrees);
  return (std::cbrt(std::max(statistic, 0.0) / degrees) - 1 + variance) / std::sqrt(variance);
}

// The inverse of chi_squared_score.
inline double chi_squared_at(double score, double degrees) {
  const double variance = 2 / (9 * degrees);
  return degrees * std::pow(1 - variance + score * std::sqrt(variance), 3);
}

// The F test of `added` terms that lower a residual sum of squares from `before` to `after`, which
// has `left` degrees of freedom. It goes through the likelihood ratio with Bartlett's correction.
inline double added_terms_score(double before, double after, double added, double left) {
  if (added < 1 || left < 1 || !(before > 0)) return 0;
  const double ratio = before / std::max(after, 1e-12 * before);
  return chi_squared_score((left + added / 2 - 1) * std::log(ratio), added);
}

}  // namespace tsextend
