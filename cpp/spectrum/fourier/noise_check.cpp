#include "spectrum/fourier/noise_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "base/constants.hpp"
#include "base/normal_scores.hpp"
#include "base/series/harmful_correlation.hpp"
#include "base/series/outlier.hpp"
#include "base/series/slow_correlation.hpp"

namespace tsextend {
namespace {

// In a shorter series, no autocorrelation could be told from chance.
constexpr Index kFewestChecked = 12;

// Only so many values are checked, which is ample to show any correlation that matters.
constexpr Index kMostChecked = 1 << 17;

// The lags that the Ljung-Box test takes beyond those that a fitted model has used.
constexpr Index kFurtherLags = 6;

// Below this score no report has a note, so the cycle need not be removed.
constexpr double kSuspectScore = 2;

// Interpolates the frequency of a peak. A sinusoid at a fraction d of the way to the next Fourier
// frequency has intensities there in the ratio (1 - d) : d (Rife and Vincent, 1970).
double frequency_near(const Periodogram& periodogram, Index peak, Index length) {
  const double below = peak > 1 ? periodogram.intensity(peak - 1) : 0;
  const double above = periodogram.intensity((peak + 1) % length);
  const double total = periodogram.intensity(peak) + std::max(above, below);
  const double offset = total > 0 ? (above > below ? above : -below) / total : 0;
  return (static_cast<double>(peak) + offset) / static_cast<double>(length);
}

// Returns whether an intensity is far above the median of its neighbours. Noise with a smooth
// spectrum passes this test at about one frequency in a hundred.
bool stands_out(const Periodogram& periodogram, Index place, Index last) {
  constexpr Index kNeighbours = 8;
  constexpr double kLeastRatio = 2.8;
  std::array<double, 2 * kNeighbours + 1> stored{};
  const Index first = std::max<Index>(1, std::min(place - kNeighbours, last - 2 * kNeighbours));
  const auto near = std::span(stored).first(std::min(last - first + 1, std::ssize(stored)));
  for (Index j = first; double& each : near) each = periodogram.intensity(j++);
  const auto middle = near.begin() + std::ssize(near) / 2;
  std::ranges::nth_element(near, middle);
  return periodogram.intensity(place) > kLeastRatio * *middle;
}

// Returns the frequency of the peak, and those of the next highest local maxima that stand out.
std::vector<double> spectral_lines(const Periodogram& periodogram, Index peak, Index length) {
  constexpr Index kValuesForALine = 32;
  constexpr Index kMostLines = 8;
  const Index last = length / 2;
  std::vector<std::pair<double, Index>> maxima;
  polling_for(length < kValuesForALine ? 0 : last, [&](Index i) {
    const Index j = i + 1;
    const double height = periodogram.intensity(j);
    if (j > 1 && std::abs(j - peak) > 1 && height > periodogram.intensity(j - 1) &&
        height >= periodogram.intensity(j + 1))
      maxima.emplace_back(-height, j);
  });
  const Index count = std::min(
      {std::ssize(maxima), kMostLines - 1, std::min(length, kMostChecked) / kValuesForALine});
  std::ranges::partial_sort(maxima, maxima.begin() + count);
  std::vector<double> lines{frequency_near(periodogram, peak, length)};
  for (const auto& [height, place] : std::span(maxima).first(count)) {
    if (stands_out(periodogram, place, last))
      lines.push_back(frequency_near(periodogram, place, length));
  }
  return lines;
}

}  // namespace

NoiseMisfit NoiseCheck::misfit_of(const Observations& series, double bias) {
  const Index count = std::min(series.count, kMostChecked);
  const Index length = series.positions[count - 1] + 1;
  const double* values = series.part(0);
  const bool has_gaps = length > count;
  if (has_gaps) {
    in_time_.assign(2 * length, 0);  // the values, and then a 1 for each that is observed
    for (Index i = 0; i < count; ++i) {
      in_time_[series.positions[i]] = values[i];
      in_time_[length + series.positions[i]] = 1;
    }
    values = in_time_.data();
  }
  const auto n = static_cast<double>(count);
  const double variance = dot(values, values, length) / n;
  const Index fitted = reader_.fitted_order();
  const Index lags = reader_.whitens() ? std::min(fitted + kFurtherLags, count / 3) : 1;
  NoiseMisfit misfit;
  deviates_.clear();
  Poller poller;
  for (Index lag = 1; lag <= lags && variance > 0; ++lag, poller.tick(length)) {
    const double pairs = has_gaps ? dot(values + length, values + length + lag, length - lag)
                                  : n - static_cast<double>(lag);
    if (pairs < 3) continue;
    const double correlation = dot(values, values + lag, length - lag) / pairs / variance + bias;
    deviates_.push_back(std::sqrt(pairs) * correlation);
    if (std::abs(correlation) > std::abs(misfit.correlation))
      misfit.correlation = std::clamp(correlation, -1.0, 1.0);
  }
  if (deviates_.empty()) return {};
  misfit.score = reader_.whitens() ? whiteness_score(deviates_, static_cast<double>(fitted))
                                   : std::abs(deviates_[0]);
  const double least = reader_.whitens() ? kHarmfulAtSeveralLags : kHarmfulAtLagOne;
  if (!is_harmful(misfit.correlation, least, trials_)) misfit.score = 0;
  if (count < SlowCorrelation::kFewestValues) return misfit;
  SlowCorrelation slow;
  slow.add({values, values + length});
  misfit.score = std::max(misfit.score, slow.score(variance, trials_));
  return misfit;
}

// Each sinusoid is fitted together with its derivative by the frequency, which corrects an error in
// the frequency to first order.
double NoiseCheck::remove_lines(const std::vector<double>& frequencies) {
  const Index count = cleaned_.count;
  const double middle = cleaned_.positions[count / 2];
  const double least = 1e-6 * static_cast<double>(count);
  columns_.reset(count);
  std::fill_n(columns_.next(), count, 1.0);
  columns_.add(least);
  std::vector<std::complex<double>> wave(count);
  for (const double frequency : frequencies) {
    const double angle = 2 * std::numbers::pi * frequency;
    const std::complex<double> rotation = std::polar(1.0, angle);
    for (Index i = 0; i < count; ++i) {
      const bool follows = i > 0 && cleaned_.positions[i] == cleaned_.positions[i - 1] + 1;
      wave[i] = follows ? wave[i - 1] * rotation : std::polar(1.0, angle * cleaned_.positions[i]);
    }
    for (int part = 0; part < 4; ++part) {
      double* column = columns_.next();
      for (Index i = 0; i < count; ++i) {
        column[i] = (part % 2 == 0 ? wave[i].real() : wave[i].imag()) *
                    (part < 2 ? 1 : cleaned_.positions[i] / middle - 1);
      }
      columns_.add(least);
    }
  }
  columns_.remove_from(cleaned_.part(0));
  double products = 0;
  for (Index j = 0; j < columns_.count(); ++j)
    products += dot(columns_[j], columns_[j] + 1, count - 1);
  return products / static_cast<double>(count - columns_.count());
}

NoiseMisfit NoiseCheck::check(Index row, const Observations& tested, const Periodogram& periodogram,
                              Index peak) {
  if (tested.parts > 1 || tested.count < kFewestChecked) return {};
  const double of_mean = 1 / static_cast<double>(tested.count);
  const NoiseMisfit with_cycles = misfit_of(tested, of_mean);
  if (with_cycles.score < kSuspectScore) return with_cycles;

  cleaned_.read(x_, row);
  cleaned_.keep_first(kMostChecked);
  if (standardise(cleaned_, /*centred=*/true).size == 0) return {};
  const double of_lines = remove_lines(spectral_lines(periodogram, peak, tested.length()));
  // What is left of a nearly pure wave is the error of its fit, and not noise.
  constexpr double kLeastLeft = 1e-4;
  const double* left = cleaned_.part(0);
  if (dot(left, left, cleaned_.count) < kLeastLeft * static_cast<double>(cleaned_.count)) return {};
  standardise(cleaned_, /*centred=*/true);
  FittedNoise fitted;
  if (reader_.whiten(row, cleaned_, fitted).failure != FailureReason::kNone) return {};
  const NoiseMisfit without = misfit_of(cleaned_, reader_.whitens() ? of_mean : of_lines);
  const bool has_changed_sign = without.correlation * with_cycles.correlation < 0;
  return has_changed_sign && !reader_.whitens() ? NoiseMisfit{} : without;
}

double NoiseCheck::outlier_position(Index row, const Observations& tested) {
  if (!reader_.whitens() || tested.parts > 1) return kMissing;
  const std::optional<Index> t = gross_innovation(
      tested.values, static_cast<double>(tested.count - 1 - reader_.fitted_order()));
  if (!t) return kMissing;
  cleaned_.read(x_, row);
  standardise(cleaned_, /*centred=*/true);
  return cleaned_.positions[outlier_near(cleaned_.values, *t)];
}

}  // namespace tsextend
