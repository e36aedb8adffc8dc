#include "cycle/model/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "base/series/observations.hpp"

namespace tsextend {

Sampling::Sampling(std::span<const double> given, std::vector<IndexRange> groups)
    : times(given.begin(), given.end()), groups(std::move(groups)) {
  const auto [first, last] = std::ranges::minmax(given);
  span = last - first;
  centre = std::midpoint(first, last);
  const double largest = std::max(std::abs(first), std::abs(last));
  rounding = relative_rounding(given) * largest;
  // Quarter days on a Julian date look as if they were rounded to single precision. An error of
  // over 1% of the mean step is not believable, so such times are taken as doubles.
  if (rounding > 0.01 * span / static_cast<double>(size())) rounding = 0x1p-53 * largest;
  for (double& time : times) time -= centre;
}

// Centring the time and multiplying it by the frequency each add a rounding of at most the span.
double Sampling::phase_error(double frequency) const {
  return 2 * std::numbers::pi * frequency * (rounding + 0x1p-52 * span);
}

// These are the limits that sinusoid_basis.cpp explains.
double Sampling::least_share(double frequency) const {
  return std::pow(std::clamp(4 * phase_error(frequency), 1e-7, 1e-2), 2);
}

double Sampling::within_period(double time, double period) const {
  const double within = std::fmod(std::fmod(centre, period) + time, period);
  return within >= 0 ? within : std::fmod(within + period, period);
}

}  // namespace tsextend
