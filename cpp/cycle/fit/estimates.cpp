#include "cycle/fit/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "cycle/model/polynomials.hpp"

namespace tsextend {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;

// Returns half the quantile of Student's t that has the tail area of a normal deviate of 2. This is
// the series 26.7.5 of Abramowitz and Stegun, which is good to 2% from two degrees of freedom up.
double student_inflation(double degrees) {
  const double x = 1 / std::max(degrees, 2.0);
  return 1 + x * (1.25 + x * (1.53125 + x * (1.4414 + x * 0.9315)));
}

// The level of red noise near one frequency is known less well than a variance, as if from a fifth
// of the residual degrees of freedom. That is calibrated on 40 values, where two standard errors
// would otherwise cover the truth 86 to 92% of the time. Shorter series need little more.
double red_noise_inflation(double degrees) { return student_inflation(std::max(6.0, degrees / 5)); }

// The delta method takes the curvature at the peak as known. But noise in the upper harmonics adds
// small sharp bumps, and the fitted peak lies on one of them. This widens the error of the peak
// time by the relative error of that curvature. It is calibrated on sine waves fitted with 2 to 5
// harmonics, whose peak times two errors then cover about 90% of the time or more, and not 60 to
// 80%.
double flat_top_inflation(double relative_error) {
  constexpr double kHarmless = 0.2;
  return 1 + 3 * std::max(0.0, relative_error - kHarmless);
}

}  // namespace

void CycleEstimator::fit_baseline(const double* values) {
  const Design& design = cycle_->design();
  const Sampling& sampling = design.sampling;
  const Whitening& whitening = cycle_->whitening();
  baseline_.resize(size_);
  whitening.colour(residuals_.data(), baseline_.data());
  const double per_time = kTwoPi / sampling.span;
  polling_for(size_, [&](Index i) {
    const auto [level, slope] = wave_.level_and_slope(cycle_->cosines()[i], cycle_->sines()[i]);
    baseline_[i] = values[i] - baseline_[i] - level;
    work_[i] = per_time * sampling.times[i] * slope;
  });

  derivative_along_.assign(design.columns(), 0);
  derivative_squares_ = 0;
  if (!design.trials.is_grid()) return;
  derivative_.resize(size_);
  whitening.whiten(work_.data(), derivative_.data());
  whitening.remove_baseline(derivative_.data());
  for (Index j = 0; j < design.columns(); ++j) {
    derivative_along_[j] = dot(derivative_.data(), cycle_->column(j), size_);
    add_multiple(derivative_.data(), -derivative_along_[j], cycle_->column(j), size_);
  }
  derivative_squares_ = sum_of_squares(derivative_.data(), size_);
}

// Returns the sandwich estimate. A group with a fraction h of the influence has residuals whose
// variance is too small by about 1 - h. The result is also widened, so that two standard errors
// cover the truth as often as they would with many groups.
double CycleEstimator::error_between_groups() const {
  const double all = sum_of_squares(influence_.data(), size_);
  double variance = 0;
  double squared_shares = 0;
  for (const auto& [begin, end] : cycle_->design().sampling.groups) {
    const double share = sum_of_squares(&influence_[begin], end - begin) / all;
    const double moved = dot(&influence_[begin], &residuals_[begin], end - begin);
    variance += moved * moved / std::max(1 - share, 0.1);
    squared_shares += share * share;
  }
  return all > 0 ? std::sqrt(variance) * student_inflation(1 / squared_shares - 1) : 0;
}

double CycleEstimator::standard_error(double by_cycles) {
  const Index count = std::ssize(gradient_);
  influence_.assign(size_, 0);
  for (Index j = 0; j < count; ++j) {
    const double part = dot(gradient_.data(), cycle_->r_inverse(j), count);
    add_multiple(influence_.data(), part, cycle_->column(j), size_);
    by_cycles -= part * derivative_along_[j];
  }
  if (derivative_squares_ > 0)
    add_multiple(influence_.data(), by_cycles / derivative_squares_, derivative_.data(), size_);
  const double between_groups = groups_vary_ ? error_between_groups() : 0;
  return std::max(deviation_ * std::sqrt(sum_of_squares(influence_.data(), size_)), between_groups);
}

void CycleEstimator::fit(const SharedDesign& shared, const BaselineFit& null, const WaveFit& cycle,
                         const double* values, CycleFit& out) {
  const Design& design = shared.design;
  const Sampling& sampling = design.sampling;
  const double frequency = out.frequency = cycle.frequency();
  cycle_ = &cycle;
  size_ = design.size();
  groups_vary_ = out.checks.groups_vary;
  work_.resize(std::max(size_, design.columns()));
  wave_.coefficients = cycle.wave.coefficients;
  residuals_ = cycle.residuals;
  for (double& each : wave_.coefficients) each *= null.norm;
  for (double& each : residuals_) each *= null.norm;
  fit_baseline(values);
  deviation_ =
      std::sqrt(sum_of_squares(residuals_.data(), size_) / design.degrees_of_freedom(cycle.rank()));
  if (shared.noise->is_estimated())
    deviation_ *= red_noise_inflation(design.degrees_of_freedom(cycle.rank()));

  weights_ = (shared.noise->is_estimated() ? design.uniform : null.whitening()).scale();
  for (double& each : weights_) each *= each;
  out.baseline = dot(weights_.data(), baseline_.data(), size_);
  // If the times make a sine or a cosine vanish, a cycle of any size could hide in it.
  const bool is_determined = cycle.rank() == design.columns();
  out.rank = static_cast<double>(cycle.rank());
  out.variance_inflation =
      is_determined ? cycle.variance_inflation() / design.least_inflation() : kInfinity;
  out.span = sampling.span;
  out.amplitude = 0;
  if (cycle.rank() == 0) return;

  const double cycles = frequency * sampling.span;
  const double top = wave_.extreme(1);
  const double bottom = wave_.extreme(-1);
  gradient_.assign(design.columns(), 0);
  if (design.trials.is_grid())
    out.period_error = derivative_squares_ > 0 ? standard_error(1) / cycles / frequency : kInfinity;
  out.amplitude = (wave_.at(top) - wave_.at(bottom)) / 2;
  wave_.terms(top, 0, gradient_.data());
  wave_.terms(bottom, 0, work_.data());
  add_multiple(gradient_.data(), -1, work_.data(), design.columns());
  out.amplitude_error = is_determined ? standard_error(0) / 2 : kInfinity;

  const double mean_time = dot(weights_.data(), sampling.times.data(), size_);
  const double peak = (top / kTwoPi + std::round(frequency * mean_time - top / kTwoPi)) / frequency;
  out.peak_time = sampling.centre + peak;
  if (!design.trials.is_grid()) {
    const double period = 1 / frequency;
    const double within = std::fmod(std::fmod(sampling.centre, period) + peak, period);
    out.peak_time = within >= 0 ? within : std::fmod(within + period, period);
  }
  const double curvature = -wave_.at(top, 2);
  wave_.terms(top, 1, gradient_.data());
  for (double& each : gradient_) each /= curvature * kTwoPi;
  out.peak_time_error =
      is_determined ? standard_error(-peak / sampling.span) / frequency : kInfinity;
  if (design.harmonics > 1 && is_determined) {
    wave_.terms(top, 2, gradient_.data());
    out.peak_time_error *= flat_top_inflation(standard_error(0) / curvature);
  }
}

std::vector<double> CycleEstimator::mean_baseline(const Sampling& sampling, Index trend,
                                                  std::span<const double> times) const {
  std::vector<double> levels(times.size());
  for (const auto& [begin, end] : sampling.groups) {
    const std::vector<double> own = extrapolate_polynomial(
        std::span(sampling.times).subspan(begin, end - begin), &baseline_[begin], trend, times);
    const double weight = std::accumulate(weights_.begin() + begin, weights_.begin() + end, 0.0);
    add_multiple(levels.data(), weight, own.data(), std::ssize(levels));
  }
  return levels;
}

}  // namespace tsextend
