#include "mvn/box/box.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "arma/kalman/filter_driver.hpp"
#include "arma/kalman/smoother.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// A limit beyond this is treated as infinite. Much further out its square overflows, and so would
// the logarithm of its tail probability.
constexpr double kFarthest = 1e150;
// Narrower intervals are widened to this, which leaves room to divide by a standard deviation
// without underflow.
constexpr double kNarrowest = 1e-200;

// Returns one series of the view, or `absent` at every time if there is no view.
std::vector<double> read_or(const SeriesView* view, Index series, Index length, double absent) {
  std::vector<double> values(length, absent);
  if (view != nullptr) view->copy(series, 0, length, values.data());
  return values;
}

}  // namespace

Box::Box(const StateSpace& space, const BoxInput& input, Index series) {
  const SeriesView& x = *input.upper;
  const Index m = x.length();
  require_memory(static_cast<double>(m) * static_cast<double>(350 + 32 * std::min(m, space.order)),
                 "the probability of a series of this length");
  const std::vector<double> upper = read_or(&x, series, m, 0);
  const std::vector<double> lower = read_or(input.lower, series, m, -kInfinity);
  std::vector<double> shift = read_or(input.given, series, m, 0);
  const double mean = space.process.mean();
  const double scale = space.process.scale();

  // Set `shift` to the conditional mean of each value, less the mean of the process.
  given.resize(m);
  polling_for(m, [&](Index t) {
    if (shift[t] == 0) return;
    if (std::isnan(upper[t])) refuse_missing_condition(x, series, t);
    x.require_no_infinity(series, t, 1, &upper[t]);
    given[t] = 1;
    shift[t] = upper[t] - mean;
  });
  if (has_conditions()) {
    Smoother smoother(space);
    smoother.set_pattern(given);
    smoother.fill(std::array{shift.data()});
  }

  // Standardise the limits, and find the first and last times that matter.
  times.reserve(m);
  limits.reserve(m);
  start = m;
  Index last = -1;
  polling_for(m, [&](Index t) {
    if (std::isnan(upper[t])) return;
    if (given[t] == 0) {
      if (!std::isfinite(shift[t])) {
        throw std::invalid_argument("the conditioning values of series " +
                                    std::to_string(x.number(series)) +
                                    " are so large that the result overflows; rescale x");
      }
      has_free_value = true;
      const double low = std::isnan(lower[t]) ? -kInfinity : lower[t];
      Interval limit{(low - mean - shift[t]) / scale, (upper[t] - mean - shift[t]) / scale,
                     (upper[t] - low) / scale};
      const bool excludes_all =
          low >= upper[t] || limit.lower > kFarthest || limit.upper < -kFarthest;
      if (excludes_all && !is_empty()) empty_from = t;
      if (limit.lower < -kFarthest) limit = {-kInfinity, limit.upper, kInfinity};
      if (limit.upper > kFarthest) limit = {limit.lower, kInfinity, kInfinity};
      if (is_empty() || limit.is_everything()) return;
      if (limit.width < kNarrowest) {
        // Both limits can be subnormal, and their difference would then be flushed to zero.
        const double enlarged = upper[t] * 0x1p100 - low * 0x1p100;
        widened[size()] = std::log(kNarrowest * 0x1p100) - std::log(enlarged) + std::log(scale);
        limit.width = kNarrowest;
      }
      times.push_back(t);
      limits.push_back(limit);
    }
    start = std::min(start, t);
    last = t;
  });
  given.resize(last + 1);
  given.erase(given.begin(), given.begin() + std::min(start, last + 1));
  for (Index& time : times) time -= start;
}

double Box::log_widening() const {
  double sum = 0;
  for (const auto& [value, log_factor] : widened) sum += log_factor;
  return sum;
}

Box Box::first(Index count) const {
  Box prefix = *this;
  prefix.times.resize(count);
  prefix.limits.resize(count);
  prefix.widened.erase(prefix.widened.lower_bound(count), prefix.widened.end());
  prefix.empty_from = -1;
  while (std::ssize(prefix.given) > prefix.times.back() + 1 && prefix.given.back() == 0) {
    prefix.given.pop_back();
  }
  return prefix;
}

}  // namespace tsextend
