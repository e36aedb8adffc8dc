#include "fit/choice/differences.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/constants.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

constexpr double kStrongSeason = 0.64;

// The critical values of the KPSS test at the 5% and the 1% level. A needless second difference
// carries the latest slope on without bound, so it takes the stronger evidence.
constexpr std::array kKpssLimits{0.463, 0.739};

// The seasonal pattern is averaged over this many seasons, as in R's mstl.
constexpr Index kSeasonalWindow = 11;

// Drops the gaps and subtracts the mean.
std::vector<double> departures(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  const double mean =
      std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
  for (double& value : values) value -= mean;
  return values;
}

// Returns the local constant or the local line at a position, with tricube weights on the nearest
// `window` positions. It is NaN if they are all gaps.
double loess_at(std::span<const double> values, Index at, Index window, bool is_linear) {
  const Index size = std::ssize(values);
  const Index first = std::clamp<Index>(at - window / 2, 0, std::max<Index>(size - window, 0));
  const Index end = std::min(size, first + window);
  const Index reach = std::max(at - first, end - 1 - at) + std::max<Index>(window - size, 0) / 2;
  const auto radius = static_cast<double>(reach);
  double total = 0;
  double of_x = 0;
  double of_xx = 0;
  double of_y = 0;
  double of_xy = 0;
  for (Index i = first; i < end; ++i) {
    if (std::isnan(values[i])) continue;
    const double x = static_cast<double>(i - at) / radius;
    const double cubic = 1 - std::abs(x * x * x);
    const double weight = cubic * cubic * cubic;
    total += weight;
    of_x += weight * x;
    of_xx += weight * x * x;
    of_y += weight * values[i];
    of_xy += weight * x * values[i];
  }
  const double spread = total * of_xx - of_x * of_x;
  if (!is_linear || spread < 1e-6 * total * total) return of_y / total;
  return (of_xx * of_y - of_x * of_xy) / spread;
}

// Fits a local line at every tenth of the window, and joins the fits by straight lines.
std::vector<double> smoothed(std::span<const double> values, Index window) {
  const Index size = std::ssize(values);
  std::vector<double> out(size);
  out[0] = loess_at(values, 0, window, /*is_linear=*/true);
  Poller poller;
  for (Index from = 0, to = 0; from < size - 1; from = to, poller.tick(window)) {
    to = std::min(from + (window + 9) / 10, size - 1);
    out[to] = loess_at(values, to, window, /*is_linear=*/true);
    for (Index t = from + 1; t < to; ++t)
      out[t] = std::lerp(out[from], out[to],
                         static_cast<double>(t - from) / static_cast<double>(to - from));
  }
  return out;
}

// Replaces the values by their moving averages, of which there are width - 1 fewer.
void average(std::vector<double>& values, Index width) {
  double sum = std::reduce(values.begin(), values.begin() + width - 1);
  for (Index t = 0; t + width <= std::ssize(values); ++t) {
    sum += values[t + width - 1];
    sum -= std::exchange(values[t], sum / static_cast<double>(width));
  }
  values.resize(values.size() - width + 1);
}

// Smooths the values at each place in the season, one season beyond either end too, and removes
// any slow variation from the result.
std::vector<double> seasonal_part(std::span<const double> detrended, Index season) {
  const Index size = std::ssize(detrended);
  std::vector<double> cycles(size + 2 * season);
  std::vector<double> own;
  for (Index place = 0; place < season; ++place, check_interrupt()) {
    own.clear();
    for (Index t = place; t < size; t += season) own.push_back(detrended[t]);
    for (Index i = -1; i <= std::ssize(own); ++i) {
      const double level = loess_at(own, i, kSeasonalWindow, /*is_linear=*/false);
      cycles[place + (i + 1) * season] = std::isnan(level) ? 0 : level;
    }
  }
  std::vector<double> slow = cycles;
  for (const Index width : {season, season, Index{3}}) average(slow, width);
  slow = smoothed(slow, season | 1);
  for (Index t = 0; t < size; ++t) slow[t] = cycles[season + t] - slow[t];
  return slow;
}

// Returns the least order on offer that is at least the wanted one, or else the largest.
Index nearest_offered(const std::vector<Index>& offered, Index wanted) {
  return *std::min(std::ranges::lower_bound(offered, wanted), offered.end() - 1);
}

}  // namespace

// The long-run variance takes Bartlett's weights up to the lag 3 sqrt(n) / 13, as R's ndiffs does.
double kpss_statistic(std::vector<double> values) {
  values = departures(std::move(values));
  const Index size = std::ssize(values);
  const auto lags = static_cast<Index>(3 * std::sqrt(static_cast<double>(size)) / 13);
  double variance = sum_of_squares(values.data(), size);
  for (Index lag = 1; lag <= lags; ++lag, check_interrupt()) {
    variance += 2 * (1 - static_cast<double>(lag) / static_cast<double>(lags + 1)) *
                dot(values.data(), &values[lag], size - lag);
  }
  std::partial_sum(values.begin(), values.end(), values.begin());
  return sum_of_squares(values.data(), size) / (static_cast<double>(size) * variance);
}

// The trend starts at 0 in STL. With gaps, some places in the season would then take up the level
// of the years in which they were observed, so it starts as a smooth of the series.
double seasonal_strength(std::span<const double> values, Index season) {
  const Index size = std::ssize(values);
  const auto window = static_cast<Index>(std::ceil(1.5 * static_cast<double>(season) /
                                                   (1 - 1.5 / kSeasonalWindow))) |
                      1;
  const auto less = [&](const std::vector<double>& part) {
    std::vector<double> left(values.begin(), values.end());
    add_multiple(left.data(), -1, part.data(), size);
    return left;
  };
  std::vector<double> trend = smoothed(values, 2 * window + 1);
  std::vector<double> seasonal;
  for (int pass = 0; pass < 2; ++pass) {
    seasonal = seasonal_part(less(trend), season);
    trend = smoothed(less(seasonal), window);
  }
  const std::vector<double> detrended = departures(less(trend));
  add_multiple(trend.data(), 1, seasonal.data(), size);
  const std::vector<double> remainder = departures(less(trend));
  return 1 - sum_of_squares(remainder.data(), std::ssize(remainder)) /
                 sum_of_squares(detrended.data(), std::ssize(detrended));
}

Differencing choose_differencing(std::vector<double> values, double rounding, Index most,
                                 const FitOptions& options) {
  const Index season = options.season;
  Differencing chosen{options.differences[0], options.seasonal_differences[0], season};
  const auto varies = [&](const std::vector<double>& each) {
    return std::ranges::any_of(departures(each), [&](double y) { return std::abs(y) > rounding; });
  };
  if (options.seasonal_differences.size() > 1 && chosen.count() < most) {
    std::vector<double> steps = values;
    apply_polynomial(Polynomial{-1}, steps);
    const bool is_seasonal = std::ssize(departures(values)) > 2 * season && varies(steps) &&
                             seasonal_strength(values, season) > kStrongSeason;
    chosen.seasonal_d = nearest_offered(options.seasonal_differences, is_seasonal ? 1 : 0);
  }
  if (options.differences.size() == 1) return chosen;
  apply_polynomial(chosen.polynomial(), values);
  for (; chosen.count() < most && varies(values) && kpss_statistic(values) > kKpssLimits[chosen.d];
       ++chosen.d)
    apply_polynomial(Polynomial{-1}, values);
  chosen.d = nearest_offered(options.differences, chosen.d);
  return chosen;
}

}  // namespace tsextend
