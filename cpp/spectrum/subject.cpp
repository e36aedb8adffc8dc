#include "spectrum/subject.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

#include "base/parallel.hpp"
#include "spectrum/look_up.hpp"
#include "spectrum/noise_check.hpp"

namespace tsextend {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// How many arrangements need testing, or 0 if that is above `sims`. Rotations of a complete series
// tie.
Index arrangements(const Observations& series, Index sims) {
  Index count = 1;
  for (Index n = series.count - (series.count == series.length() ? 1 : 0); n > 1; --n) {
    if (count > sims / n) return 0;
    count *= n;
  }
  return count;
}

// Decimals that tie, such as 1e10 + 0.1 and its like, differ by their rounding once stored. That
// can move each of two statistics by sqrt(count) roundings. It takes an order that lines all the
// errors up, though, and a random one moves it by 8 with a chance under 1e-13 at each frequency
// (Hoeffding).
double tie_width(const Observations& series, double rounding) {
  // Coarser values are whole steps of their type, and were meant that way.
  constexpr double kCoarsest = 1e-3;
  if (!(rounding < kCoarsest)) return 0;
  const double roundings = std::min(std::sqrt(static_cast<double>(series.count)), 8.0);
  return 2 * rounding * roundings * std::sqrt(series.parts);
}

}  // namespace

Preparer::Preparer(const TestOptions& options, const Dft& dft, const StateSpace* noise)
    : options_(options), periodogram_(dft) {
  if (noise != nullptr) whitener_.emplace(*noise);
}

std::optional<double> Preparer::load(const SeriesView& x, Index row, Subject& subject,
                                     const TestOutputs& out) {
  Observations& series = subject.series;
  series.read(x, row);
  const double of_largest = relative_rounding(series);
  const Spread spread = standardise(series, true);
  if (spread.size == 0) return std::nullopt;
  double rounding = of_largest * spread.offset;  // in standard deviations
  out.autocorrelation[row] = lag_one_autocorrelation(series);

  const Index order = options_.fitted_order;
  if (order > 1 && series.count < series.length()) {
    throw std::invalid_argument("fit_ar=" + std::to_string(order) +
                                " needs complete series, but x is missing at " +
                                x.describe(row, series.positions[series.count]) +
                                "; use fit_ar=1, or give a known model as ar= and ma=");
  }
  if (order > 0 && series.count < 2 * order + 3) return std::nullopt;
  if (order > 0) subject.noise = fit_and_whiten(series, order);
  if (whitener_) whitener_->whiten(series);
  if (order > 0 || whitener_) {
    const Spread residual = standardise(series, true);
    if (residual.size == 0) return std::nullopt;
    double gain = 1;
    for (const double coefficient : options_.noise.ar) gain += std::abs(coefficient);
    rounding *= std::max(1.0, std::ldexp(gain / residual.size, -residual.exponent));
  }
  return tie_width(series, rounding);
}

void Preparer::prepare(const SeriesView& x, Index row, Subject& subject, const TestOutputs& out) {
  const Observations& series = subject.series;
  const Index order = options_.fitted_order;
  out.autocorrelation[row] = kNaN;
  out.correlated_noise[row] = false;
  const std::optional<double> input_error = load(x, row, subject, out);
  out.observed[row] = series.count;
  subject.draws = subject.exceedances = 0;
  if (!input_error) {
    subject.total = out.peak[row] = 0;
    subject.exact = out.exact[row] = false;
    out.statistic[row] = kNaN;
    std::fill_n(out.fitted + row * order, order, kNaN);
    std::ranges::fill(out.intensity, kNaN);
    return;
  }

  // Intensities have a norm of sqrt(length), and a double transform is good to far under 512
  // roundings of that.
  const double tolerance =
      512 * kEpsilon * std::sqrt(static_cast<double>(x.length())) + *input_error;
  periodogram_.compute(series, series.values.data());
  subject.statistic = out.statistic[row] = periodogram_.largest(options_.band);
  subject.threshold = subject.statistic - tolerance;
  Index peak = options_.band.first;
  Pacer pacer;
  for (; periodogram_.intensity(peak) < subject.threshold; pacer.spend(1)) ++peak;
  out.peak[row] = peak;
  out.correlated_noise[row] =
      series.parts == 1 && order == 0 && !whitener_ &&
      has_correlated_noise(series, out.autocorrelation[row], periodogram_, peak);
  paced_for(std::ssize(out.intensity),
            [&](Index j) { out.intensity[j] = j == 0 ? 0 : periodogram_.intensity(j); });
  if (order > 0) std::ranges::copy(subject.noise.coefficients(), out.fitted + row * order);

  // A refitted draw is not the observed series under any permutation, so there is no exact share.
  const Index all = order > 0 ? 0 : arrangements(series, options_.sims);
  subject.exact = out.exact[row] = all > 0;
  subject.total = subject.exact ? all : options_.sims;
  const Index size = std::ssize(series.values);
  float* narrow = subject.narrow.reserve(size + kTablePadding);
  paced_for(size, [&](Index i) { narrow[i] = static_cast<float>(series.values[i]); });
  std::fill_n(narrow + size, kTablePadding, 0);
}

}  // namespace tsextend
