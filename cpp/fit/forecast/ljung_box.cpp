#include "fit/forecast/ljung_box.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// The upper tail is a finite sum (Abramowitz and Stegun, 26.4.4 and 26.4.5).
double chi_squared_tail(double x, Index degrees) {
  const bool is_odd = degrees % 2 == 1;
  double tail = is_odd ? std::erfc(std::sqrt(x / 2)) : 0;
  double term = std::exp(-x / 2) * (is_odd ? std::sqrt(2 * x / std::numbers::pi) : 1);
  for (Index k = is_odd ? 3 : 2; k <= degrees; term *= x / static_cast<double>(k), k += 2)
    tail += term;
  return std::min(tail, 1.0);
}

}  // namespace

LjungBox ljung_box(std::span<const double> residuals, Index coefficients, Index season) {
  const Index length = std::ssize(residuals);
  std::vector<double> values(length);
  std::vector<double> is_observed(length);
  for (Index t = 0; t < length; ++t) {
    is_observed[t] = std::isnan(residuals[t]) ? 0 : 1;
    values[t] = std::isnan(residuals[t]) ? 0 : residuals[t];
  }
  const double n = std::reduce(is_observed.begin(), is_observed.end());
  const Index lags =
      std::max(std::min(season > 1 ? 2 * season : 10, static_cast<Index>(std::lround(n / 5))),
               coefficients + 3);
  if (n < static_cast<double>(lags + 2)) return {};
  add_multiple(values.data(), -std::reduce(values.begin(), values.end()) / n, is_observed.data(),
               length);
  const double squares = sum_of_squares(values.data(), length);
  double sum = 0;
  Poller poller;
  for (Index lag = 1; lag <= lags; ++lag, poller.tick(length)) {
    const double correlation = dot(values.data(), &values[lag], length - lag) / squares;
    sum += correlation * correlation /
           std::max(dot(is_observed.data(), &is_observed[lag], length - lag), 1.0);
  }
  const double statistic = n * (n + 2) * sum;
  return {statistic, static_cast<double>(lags), chi_squared_tail(statistic, lags - coefficients)};
}

}  // namespace tsextend
