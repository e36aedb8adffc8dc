#include "spectrum/noise/exchangeable.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "engine/permute/gather.hpp"

namespace tsextend {
namespace {

// Decimal values such as 1e10 + 0.1 are rounded when they are stored, which can separate
// permutations that should tie. If all the errors lined up, each of the two statistics would move
// by sqrt(count) roundings. By Hoeffding's inequality, a random permutation moves it by over 8
// roundings with a probability under 1e-13 at each frequency.
double tie_width(const Observations& series, double rounding) {
  // Values that are coarser than this, in standard deviations, are taken as exact. Otherwise ties
  // would swallow real differences.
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
  if (order_ > 0 && series.count < 2 * order_ + 3) return {FailureReason::kTooFewValues};
  if (order_ > 0) fitted = fit_and_whiten(series, order_);
  double gain = 1;
  if (known_) {
    const StateSpace* space = known_->at(row);
    if (space == nullptr) return {FailureReason::kNoModel};
    whitener_.whiten(*space, series);
    for (const double coefficient : space->process.ar()) gain += std::abs(coefficient);
  }
  const Scale residual = standardise(series, /*centred=*/true);
  if (residual.size == 0) return {FailureReason::kConstant};
  return {.gain = std::max(1.0, std::ldexp(gain / residual.size, -residual.exponent))};
}

FailureReason ExchangeableReader::read(const SeriesView& x, Index row, ExchangeableSeries& out) {
  Observations& series = out.series;
  series.read(x, row);
  const double of_largest = relative_rounding(series.values);
  const Scale scale = standardise(series, /*centred=*/true);
  if (scale.size == 0)
    return series.count < 2 ? FailureReason::kTooFewValues : FailureReason::kConstant;
  const double rounding = of_largest * scale.largest;  // in standard deviations

  if (order_ > 1 && series.count < series.length()) {
    throw std::invalid_argument("fit_ar=" + std::to_string(order_) +
                                " needs complete series, but x is missing at " +
                                x.describe(row, series.positions[series.count]) +
                                "; use fit_ar=1, or give a known model as ar= and ma=");
  }
  const auto [failure, gain] = whiten(row, series, out.noise);
  if (failure != FailureReason::kNone) return failure;
  out.tie_width = tie_width(series, rounding * gain);

  const Index size = std::ssize(series.values);
  float* single = out.single.reserve(size + kTablePadding);
  polling_for(size, [&](Index i) { single[i] = static_cast<float>(series.values[i]); });
  std::fill_n(single + size, kTablePadding, 0);
  return FailureReason::kNone;
}

}  // namespace tsextend
