#include "spectrum/fourier/noise_check.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

constexpr double kStrongCorrelation = 0.3;

// Calls visit(i, cosine, sine) with the phase of each value.
template <class Visit>
void along_wave(const Observations& series, double angle, Visit visit) {
  const double turn_cosine = std::cos(angle);
  const double turn_sine = std::sin(angle);
  double cosine = 1;
  double sine = 0;
  Index i = 0;
  paced_for(series.length(), [&](Index t) {
    if (i < series.count && series.positions[i] == t) visit(i++, cosine, sine);
    const double next = cosine * turn_cosine - sine * turn_sine;
    sine = sine * turn_cosine + cosine * turn_sine;
    cosine = next;
  });
}

// The lag-1 autocorrelation that is left by the least-squares sinusoid of so many cycles.
double correlation_without(const Observations& series, double cycles) {
  const double angle = 2 * std::numbers::pi * cycles / static_cast<double>(series.length());
  const double* x = series.part(0);
  const auto count = static_cast<double>(series.count);
  struct {
    double c, s, cc, cs, ss, xc, xs;
  } sum{};
  along_wave(series, angle, [&](Index i, double c, double s) {
    sum = {sum.c + c,      sum.s + s,         sum.cc + c * c,   sum.cs + c * s,
           sum.ss + s * s, sum.xc + x[i] * c, sum.xs + x[i] * s};
  });
  // The ridge stands in for dropping the sine, which vanishes at the Nyquist frequency.
  const double ridge = 1e-9 * count;
  const double cc = sum.cc - sum.c * sum.c / count + ridge;
  const double ss = sum.ss - sum.s * sum.s / count + ridge;
  const double cs = sum.cs - sum.c * sum.s / count;
  const double a = (ss * sum.xc - cs * sum.xs) / (cc * ss - cs * cs);
  const double b = (cc * sum.xs - cs * sum.xc) / (cc * ss - cs * cs);
  const double level = (a * sum.c + b * sum.s) / count;

  double squares = 0;
  double products = 0;
  double pairs = 0;
  double previous = 0;
  along_wave(series, angle, [&](Index i, double c, double s) {
    const double left = x[i] - a * c - b * s + level;
    if (i > 0 && series.positions[i] == series.positions[i - 1] + 1) {
      products += left * previous;
      pairs += 1;
    }
    squares += left * left;
    previous = left;
  });
  // What is left of a pure wave is rounding, and no noise.
  return pairs > 0 && squares > 1e-8 * count ? products / pairs * (count - 1) / squares : 0;
}

}  // namespace

bool has_correlated_noise(const Observations& series, double autocorrelation,
                          const Periodogram& periodogram, Index peak) {
  const auto remains_without = [&](double cycles) {
    const double left = correlation_without(series, cycles);
    return (autocorrelation > 0 ? left : -left) >= kStrongCorrelation;
  };
  const auto cycles = static_cast<double>(peak);
  if (std::abs(autocorrelation) < kStrongCorrelation || !remains_without(cycles)) return false;
  // A cycle between two Fourier frequencies shares its height between them by its nearness (Rife
  // and Vincent, 1970).
  const double below = periodogram.intensity(peak - 1);
  const double above = periodogram.intensity((peak + 1) % series.length());
  const double total = periodogram.intensity(peak) + std::max(above, below);
  return total == 0 || remains_without(cycles + (above > below ? above : -below) / total);
}

}  // namespace tsextend
