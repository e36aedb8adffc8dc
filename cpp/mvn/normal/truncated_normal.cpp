#include "mvn/normal/truncated_normal.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {
namespace {

TruncatedNormal<Doubles> in_all_lanes(const Interval& limits) {
  TruncatedNormal<Doubles> normal{};
  normal.set(splat<Doubles>(limits.lower), splat<Doubles>(limits.upper), limits.width);
  return normal;
}

// Returns the moments of a truncated exponential distribution. Far in the tail or between close
// limits, it approximates the truncated normal, whose own formulas would cancel.
Moments exponential_moments(double upper, double width) {
  const double rate = -upper + std::min(width / 2, 2 / std::abs(upper));
  const double x = rate * width;
  if (std::abs(x) < 0.01) return {upper - width * (0.5 - x / 12), width * width / 12};
  if (x > 40) return {upper - 1 / rate, 1 / (rate * rate)};
  const double tail = 1 / std::expm1(x);
  return {upper - width * (1 / x - tail), width * width * (1 / (x * x) - tail * (1 + tail))};
}

}  // namespace

double log_mass(const Interval& limits) {
  if (limits.is_everything()) return 0;
  if (limits.upper == -kInfinity || limits.lower == kInfinity) return -kInfinity;
  // A mass near 1 is computed most accurately from the two tails that it leaves out.
  if (limits.lower < -1 && limits.upper > 1) {
    return std::log1p(-0.5 * (std::erfc(-limits.lower / std::numbers::sqrt2) +
                              std::erfc(limits.upper / std::numbers::sqrt2)));
  }
  const auto normal = in_all_lanes(limits);
  return std::log(normal.factor()[0]) + normal.exponent()[0];
}

Moments truncated_moments(const Interval& limits) {
  if (limits.upper > -limits.lower) {
    const Moments mirrored = truncated_moments({-limits.upper, -limits.lower, limits.width});
    return {-mirrored.mean, mirrored.variance};
  }
  if (limits.upper < -50 || limits.width < 0.02)
    return exponential_moments(limits.upper, limits.width);
  const double log_total = log_mass(limits) + kLogRootTwoPi;
  const double a = std::max(limits.lower, -100.0);
  const double b = std::min(limits.upper, 100.0);
  const double at_a = std::exp(-0.5 * a * a - log_total);
  const double at_b = std::exp(-0.5 * b * b - log_total);
  const double mean = at_a - at_b;
  return {mean, 1 + (a - mean) * at_a - (b - mean) * at_b};
}

}  // namespace tsextend
