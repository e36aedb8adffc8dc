#include "cycle/fit/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/infinity.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// The quantile of Student's t that has the tail area of a normal deviate of 2, over 2. This is the
// series of Abramowitz and Stegun, 26.7.5, which is good to 2% from two degrees of freedom up.
double student_inflation(double degrees) {
  const double x = 1 / std::max(degrees, 2.0);
  return 1 + x * (1.25 + x * (1.53125 + x * (1.4414 + x * 0.9315)));
}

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
  const Metric& metric = cycle_->metric();
  baseline_.resize(size_);
  metric.colour(residuals_.data(), baseline_.data());
  const double per_time = kTurn / sampling.span;
  paced_for(size_, [&](Index i) {
    const auto [level, slope] = wave_.level_and_slope(cycle_->cosines()[i], cycle_->sines()[i]);
    baseline_[i] = values[i] - baseline_[i] - level;
    work_[i] = per_time * sampling.times[i] * slope;
  });

  drift_along_.assign(design.columns(), 0);
  drift_squares_ = 0;
  if (!design.trials.is_grid()) return;
  drift_.resize(size_);
  metric.whiten(work_.data(), drift_.data());
  metric.remove_baseline(sampling, drift_.data());
  for (Index j = 0; j < design.columns(); ++j) {
    drift_along_[j] = dot(drift_.data(), cycle_->column(j), size_);
    add_multiple(drift_.data(), -drift_along_[j], cycle_->column(j), size_);
  }
  drift_squares_ = dot(drift_.data(), drift_.data(), size_);
}

// The null hypothesis takes a cycle for red noise too. Errors come from the noise that the cycle
// leaves.
void CycleEstimator::fit_noise(const SharedDesign& shared) {
  const Design& design = shared.design;
  noise_ = &cycle_->metric();
  double squares = dot(residuals_.data(), residuals_.data(), size_);
  if (shared.red) {
    std::vector<double> left(size_);
    cycle_->metric().colour(residuals_.data(), left.data());
    noise_ = &shared.red->metric(shared.red->choose(design.sampling, left.data(), work_.data()));
    whitened_noise_.resize(size_);
    noise_->whiten(left.data(), whitened_noise_.data());
    squares = noise_->remove_baseline(design.sampling, whitened_noise_.data());
  }
  deviation_ = std::sqrt(squares / design.degrees_of_freedom(cycle_->rank()));
}

// A group with a share h of the influence has residuals that are too small by about 1 - h. The
// error is also widened, so that two of it cover as often as they would with many groups.
double CycleEstimator::error_between_groups() const {
  const double all = dot(influence_.data(), influence_.data(), size_);
  double variance = 0;
  double squared_shares = 0;
  for (const auto& [begin, end] : cycle_->design().sampling.groups) {
    const double share = dot(&influence_[begin], &influence_[begin], end - begin) / all;
    const double moved = dot(&influence_[begin], &residuals_[begin], end - begin);
    variance += moved * moved / std::max(1 - share, 0.1);
    squared_shares += share * share;
  }
  return all > 0 ? std::sqrt(variance) * student_inflation(1 / squared_shares - 1) : 0;
}

// The quantity moves by the whitened noise times an influence, whose norm is what counts.
double CycleEstimator::standard_error(double by_cycles) {
  const Index count = std::ssize(gradient_);
  influence_.assign(size_, 0);
  for (Index j = 0; j < count; ++j) {
    const double part = dot(gradient_.data(), cycle_->recipe(j), count);
    add_multiple(influence_.data(), part, cycle_->column(j), size_);
    by_cycles -= part * drift_along_[j];
  }
  if (drift_squares_ > 0)
    add_multiple(influence_.data(), by_cycles / drift_squares_, drift_.data(), size_);
  const double between_groups = groups_vary_ ? error_between_groups() : 0;
  if (noise_ != &cycle_->metric()) {
    cycle_->metric().whiten_transposed(influence_.data(), work_.data());
    noise_->colour_transposed(work_.data(), influence_.data());
  }
  return std::max(deviation_ * std::sqrt(dot(influence_.data(), influence_.data(), size_)),
                  between_groups);
}

void CycleEstimator::fit(const SharedDesign& shared, const NullFit& null, const WaveFit& cycle,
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
  fit_noise(shared);

  weights_ = (shared.red ? design.plain : *null.metric).scale();
  for (double& each : weights_) each *= each;
  out.baseline = dot(weights_.data(), baseline_.data(), size_);
  // If the times hide a sine or a cosine, a cycle of any size could lie in it.
  const bool is_determined = cycle.rank() == design.columns();
  out.rank = static_cast<double>(cycle.rank());
  out.amplification =
      is_determined ? cycle.amplification() / design.least_amplification() : kInfinity;
  out.span = sampling.span;
  out.amplitude = 0;
  if (cycle.rank() == 0) return;

  const double cycles = frequency * sampling.span;
  const double top = wave_.extreme(1);
  const double bottom = wave_.extreme(-1);
  gradient_.assign(design.columns(), 0);
  if (design.trials.is_grid())
    out.period_error = drift_squares_ > 0 ? standard_error(1) / cycles / frequency : kInfinity;
  out.amplitude = (wave_.at(top) - wave_.at(bottom)) / 2;
  wave_.terms(top, 0, gradient_.data());
  wave_.terms(bottom, 0, work_.data());
  add_multiple(gradient_.data(), -1, work_.data(), design.columns());
  out.amplitude_error = is_determined ? standard_error(0) / 2 : kInfinity;

  const double mean_time = dot(weights_.data(), sampling.times.data(), size_);
  const double peak = (top / kTurn + std::round(frequency * mean_time - top / kTurn)) / frequency;
  out.peak_time = sampling.centre + peak;
  if (!design.trials.is_grid()) {
    const double period = 1 / frequency;
    const double within = std::fmod(std::fmod(sampling.centre, period) + peak, period);
    out.peak_time = within >= 0 ? within : std::fmod(within + period, period);
  }
  const double curvature = -wave_.at(top, 2);
  wave_.terms(top, 1, gradient_.data());
  for (double& each : gradient_) each /= curvature * kTurn;
  out.peak_time_error =
      is_determined ? standard_error(-peak / sampling.span) / frequency : kInfinity;
  if (design.harmonics > 1 && is_determined) {
    wave_.terms(top, 2, gradient_.data());
    out.peak_time_error *= flat_top_inflation(standard_error(0) / curvature);
  }
}

std::vector<double> CycleEstimator::mean_baseline(const Sampling& sampling,
                                                  std::span<const double> times) const {
  std::vector<double> levels(times.size());
  for (const auto& [begin, end] : sampling.groups) {
    std::vector<double> all(sampling.times.begin() + begin, sampling.times.begin() + end);
    all.insert(all.end(), times.begin(), times.end());
    std::vector<double> rows((sampling.trend + 1) * all.size());
    orthonormal_polynomials(all, end - begin, sampling.trend, rows.data(), std::ssize(all));
    const double share = std::accumulate(weights_.begin() + begin, weights_.begin() + end, 0.0);
    for (Index degree = 0; degree <= sampling.trend; ++degree) {
      const double* row = &rows[degree * all.size()];
      add_multiple(levels.data(), share * dot(row, &baseline_[begin], end - begin),
                   row + (end - begin), std::ssize(levels));
    }
  }
  return levels;
}

}  // namespace tsextend
