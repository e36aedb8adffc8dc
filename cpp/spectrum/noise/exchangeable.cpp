#include "spectrum/noise/exchangeable.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "engine/permute/gather.hpp"

namespace tsextend {
namespace {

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

ExchangeableReader::ExchangeableReader(std::optional<RowSpaces> known,
                                       std::optional<Index> fitted_order)
    : known_(std::move(known)), order_(fitted_order.value_or(0)) {}

ExchangeableReader::Whitening ExchangeableReader::whiten(Index row, Observations& series,
                                                         FittedNoise& fitted) {
  if (!whitens()) return {};
  if (order_ > 0 && series.count < 2 * order_ + 3) return {Obstacle::kTooFewValues};
  if (order_ > 0) fitted = fit_and_whiten(series, order_);
  double gain = 1;
  if (known_) {
    const StateSpace* space = known_->at(row);
    if (space == nullptr) return {Obstacle::kNoModel};
    whitener_.whiten(*space, series);
    for (const double coefficient : space->process.ar()) gain += std::abs(coefficient);
  }
  const Spread residual = standardise(series, true);
  if (residual.size == 0) return {Obstacle::kConstant};
  return {.gain = std::max(1.0, std::ldexp(gain / residual.size, -residual.exponent))};
}

Obstacle ExchangeableReader::read(const SeriesView& x, Index row, ExchangeableSeries& out) {
  Observations& series = out.series;
  series.read(x, row);
  out.autocorrelation = std::numeric_limits<double>::quiet_NaN();
  const double of_largest = relative_rounding(series.values);
  const Spread spread = standardise(series, true);
  if (spread.size == 0) return series.count < 2 ? Obstacle::kTooFewValues : Obstacle::kConstant;
  const double rounding = of_largest * spread.offset;  // in standard deviations
  out.autocorrelation = lag_one_autocorrelation(series);

  if (order_ > 1 && series.count < series.length()) {
    throw std::invalid_argument("fit_ar=" + std::to_string(order_) +
                                " needs complete series, but x is missing at " +
                                x.describe(row, series.positions[series.count]) +
                                "; use fit_ar=1, or give a known model as ar= and ma=");
  }
  const auto [obstacle, gain] = whiten(row, series, out.noise);
  if (obstacle != Obstacle::kNone) return obstacle;
  out.tie_width = tie_width(series, rounding * gain);

  const Index size = std::ssize(series.values);
  float* narrow = out.narrow.reserve(size + kTablePadding);
  paced_for(size, [&](Index i) { narrow[i] = static_cast<float>(series.values[i]); });
  std::fill_n(narrow + size, kTablePadding, 0);
  return Obstacle::kNone;
}

}  // namespace tsextend
