#include "spectrum/fourier/prefilter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tsextend {
namespace {

// Returns the margin for refitting, given its relative error in roundings. By the Cauchy-Schwarz
// inequality, no intensity moves by more than the norm of the error in the series, whose own norm
// is under sqrt(count). A first-order relative error e stands for at most e / (1 - e) or so, which
// the factor 1.1 covers amply while e is under 1%. Beyond that, no bound is claimed.
FloatsPair refit_margin(const Observations& series, FloatsPair roundings) {
  const FloatsPair share = roundings * static_cast<float>(1.1 * kSingleRounding);
  const FloatsPair margin = share * std::sqrt(static_cast<float>(series.count));
  const auto none = splat<Floats>(kInfinity);
  return {share.re < 0.01F ? margin.re : none, share.im < 0.01F ? margin.im : none};
}

}  // namespace

Prefilter::Prefilter(const BandPower& power, std::span<const ExchangeableSeries> slots)
    : power_(power),
      slots_(slots),
      // The transform's error is power.roundings() times the norm of its output, which is at most
      // sqrt(length) after the division by sqrt(count). Eight more roundings cover the conversion
      // to float (1), the squared modulus (2), the scaling (2), the square root (1) and the
      // comparison (2).
      margin_(static_cast<float>((power.roundings() + 8) * kSingleRounding *
                                 std::sqrt(static_cast<double>(power.times().size())))),
      work_(power.work_size()) {}

const Times& Prefilter::read_order(const Observations& series) {
  const Times& times = power_.times();
  if (series.count == series.length()) return times;
  const std::span positions(series.positions.data(), series.count);
  if (std::ranges::equal(positions, positions_)) return read_order_;
  positions_.assign(positions.begin(), positions.end());
  in_time_.assign(times.size(), series.count);
  for (Index i = 0; i < series.count; ++i) in_time_[positions[i]] = i;
  read_order_.resize(times.size());
  std::ranges::transform(times, read_order_.begin(), [&](std::uint32_t t) { return in_time_[t]; });
  return read_order_;
}

PermutedView Prefilter::refit(const ExchangeableSeries& prepared, const PermutedView& draws,
                              Floats* margins) {
  const Observations& series = prepared.series;
  const std::uint32_t* positions = series.positions.data();
  const Index count = series.count;
  const Index length = series.length();
  const PermutedRows first = draws[0];
  const PermutedRows second = draws[1];
  FloatsPair* z = refitted_.reserve(length);
  for (Index i = 0; i < count; ++i) z[positions[i]] = {first[i], second[i]};
  for (Index i = count; i < length; ++i) z[positions[i]] = FloatsPair{};
  const FloatsPair extra = refit_margin(series, refitter_.refit(prepared.noise, series, z));
  margins[0] += extra.re;
  margins[1] += extra.im;
  return {{&z->re, refitted_offsets_.data()}, 1, 2};
}

TableRow Prefilter::row(Index slot, const Observed& observed) const {
  const double root = std::sqrt(static_cast<double>(observed.size));
  return {slots_[slot].single_part(0), (observed.value - observed.tolerance - margin_) * root,
          (observed.value + margin_) * root};
}

void Prefilter::largest(const PermutedView& series, Floats* out) {
  constexpr Index kAtOnce = kBlockSize / kFloatLanes;
  for (Index first = 0; first < series.vectors; first += kAtOnce) {
    const PermutedView part = series.part(first, kAtOnce);
    power_.largest({part, part}, work_.data(), out + first);
  }
}

void Prefilter::estimate(const ExchangeableSeries& prepared, Permutations& permutations,
                         Index count, Estimates& out) {
  const Observations& series = prepared.series;
  const bool is_fitted = !prepared.noise.partials.empty();
  if (is_fitted && in_order_.empty()) {
    in_order_.resize(series.length());
    std::iota(in_order_.begin(), in_order_.end(), 0);
    for (const std::uint32_t t : power_.times())
      refitted_offsets_.push_back(2 * t * PermutedRows::kStep);
  }
  permutations.read_as(is_fitted ? std::span<const std::uint32_t>(in_order_).first(series.count)
                                 : read_order(series));
  auto* statistics = reinterpret_cast<Floats*>(out.statistic.data());
  auto* margins = reinterpret_cast<Floats*>(out.margin.data());
  out.margin.fill(margin_);
  const Index vectors = round_up(ceil_div(count, kFloatLanes), 2);
  for (Index first = 0; first < vectors;) {
    const auto draws = [&](int part) {
      return permutations.apply(part, prepared.single_part(part), first * kFloatLanes)
          .part(0, vectors - first);
    };
    const PermutedView real = is_fitted ? refit(prepared, draws(0), margins + first) : draws(0);
    power_.largest({real, series.parts == 2 ? draws(1) : real}, work_.data(), statistics + first);
    first += real.vectors;
  }
  const float scale = 1 / static_cast<float>(series.count);
  for (Index i = 0; i < vectors; ++i) statistics[i] = sqrt(statistics[i] * scale);
}

}  // namespace tsextend
