#include "cycle/fit/estimates.hpp"

#include <algorithm>
#include <numbers>

namespace tsextend {

void CycleEstimator::fit_baseline(const double* values) {
  const Design& design = cycle_->design();
  const Sampling& sampling = design.sampling;
  const Whitening& whitening = cycle_->whitening();
  baseline_.resize(size_);
  whitening.colour(residuals_.data(), baseline_.data());
  const double per_time = 2 * std::numbers::pi / sampling.span;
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

void CycleEstimator::write_influence(std::span<const double> gradient, double by_cycles,
                                     double* out) const {
  const Index count = std::ssize(gradient);
  std::fill_n(out, size_, 0);
  for (Index j = 0; j < count; ++j) {
    const double part = dot(gradient.data(), cycle_->r_inverse(j), count);
    add_multiple(out, part, cycle_->column(j), size_);
    by_cycles -= part * derivative_along_[j];
  }
  if (derivative_squares_ > 0)
    add_multiple(out, by_cycles / derivative_squares_, derivative_.data(), size_);
}

void CycleEstimator::fit(const SharedDesign& shared, const BaselineFit& null, const WaveFit& cycle,
                         const double* values, CycleFit& out) {
  const Design& design = shared.design;
  out.frequency = cycle.frequency();
  cycle_ = &cycle;
  size_ = design.size();
  work_.resize(size_);
  wave_.coefficients = cycle.wave.coefficients;
  residuals_ = cycle.residuals;
  for (double& each : wave_.coefficients) each *= null.norm;
  for (double& each : residuals_) each *= null.norm;
  fit_baseline(values);

  mean_weights(shared, null.whitening(), weights_);
  out.baseline = dot(weights_.data(), baseline_.data(), size_);
  const bool is_determined = cycle.rank() == design.columns();
  out.rank = static_cast<double>(cycle.rank());
  out.variance_inflation =
      is_determined ? cycle.variance_inflation() / design.least_inflation() : kInfinity;
  out.span = design.sampling.span;
  out.amplitude = 0;
  if (cycle.rank() == 0) return;
  estimator_.estimate({.shared = shared,
                       .weights = weights_.data(),
                       .residuals = residuals_.data(),
                       .degrees = design.degrees_of_freedom(cycle.rank()),
                       .determines_wave = is_determined,
                       .determines_frequency = derivative_squares_ > 0,
                       .write_influence = [this](auto... given) { write_influence(given...); }},
                      wave_, out);
}

}  // namespace tsextend
