#include "cycle/observed.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "cycle/checks/red_noise_fit.hpp"
#include "cycle/fit/period.hpp"

namespace tsextend {
namespace {

// Rounding is what can part arrangements that tie: that of the sums, of the values as a share of
// the residuals, and of the times. Each moves the root of the power.
double tie_tolerance(const Design& design, double power, double of_values) {
  const auto n = static_cast<double>(design.size());
  const double of_times =
      design.sampling.phase_error(design.trials.highest * static_cast<double>(design.harmonics));
  // Coarser values are whole steps of their type, and a random order does not line their errors up.
  const double shift = 1e-13 * std::sqrt(n) +
                       (of_values < 1e-3 ? 2 * of_values * std::min(1.0, 8 / std::sqrt(n)) : 0) +
                       std::min(2 * of_times, 1e-6);
  return shift * (2 * std::sqrt(power) + shift);
}

// Of the arrangements within groups; infinite if it overflows.
double arrangement_count(const std::vector<Stretch>& groups) {
  double count = 1;
  for (const Stretch& group : groups) {
    for (Index i = 2; i <= group.size() && std::isfinite(count); ++i)
      count *= static_cast<double>(i);
  }
  return count;
}

}  // namespace

void CycleObserver::refuse_repeated_times(Index series) const {
  for (const Stretch& group : row_.groups) {
    for (Index i = group.begin + 1; i < group.end; ++i) {
      if (row_.times[i] != row_.times[i - 1]) continue;
      throw std::invalid_argument(
          "noise='red' needs distinct times, since its process has one value at a time, but the "
          "time at " +
          input_.x->describe(series, row_.values.positions[i]) +
          " is repeated; average the replicates, or pass groups if they are separate records");
    }
  }
}

void CycleObserver::describe_curve(const Sampling& sampling, CycleCurve& curve) const {
  curve.centre = sampling.centre;
  for (const double each : estimator_.coefficients()) curve.coefficients.push_back(size_of(each));
  for (Index i = 0; i <= sampling.trend; ++i) {
    const double angle = std::numbers::pi * static_cast<double>(2 * i + 1) /
                         static_cast<double>(2 * sampling.trend + 2);
    curve.nodes.push_back(sampling.span / 2 * std::cos(angle));
  }
  for (const double each : estimator_.mean_baseline(sampling, curve.nodes))
    curve.levels.push_back(level_of(each));
  curve.baselines.assign(row_.values.length(), kMissing);
  for (Index i = 0; i < sampling.size(); ++i)
    curve.baselines[row_.values.positions[i]] = level_of(estimator_.baseline()[i]);
}

std::optional<Observed> CycleObserver::observe(Index series, const TrialFrequencies& trials,
                                               ExchangeableCycle& out, CycleFit& fit,
                                               CycleCurve* curve) {
  row_.read(input_, series);
  fit = {.observed = static_cast<double>(row_.values.count),
         .trials = static_cast<double>(trials.count),
         .lattice_step = trials.lattice_step,
         .groups = static_cast<double>(row_.groups.size())};
  if (!row_.groups.empty())
    fit.smallest_group =
        static_cast<double>(std::ranges::min(row_.groups, {}, &Stretch::size).size());
  const auto give_up = [&](Obstacle obstacle) {
    fit.obstacle = obstacle;
    return std::nullopt;
  };
  if (trials.count > 0)
    std::tie(fit.lowest, fit.highest) = std::pair(trials.lowest, trials.highest);
  if (curve != nullptr) {
    require_memory(48 * static_cast<double>(trials.count), "the power at this many frequencies");
    paced_for(trials.count, [&](Index i) { curve->frequencies.push_back(trials[i]); });
    curve->power.assign(trials.count, kMissing);
  }
  if (options_.is_red) refuse_repeated_times(series);
  const std::shared_ptr<SharedDesign> shared = designs_.find(row_, trials);
  if (!shared) {
    const bool has_times =
        trials.count > 0 &&
        std::ranges::adjacent_find(row_.times, std::not_equal_to()) != row_.times.end();
    const bool has_values = row_.values.count > 2 * options_.harmonics + options_.trend + 1;
    return give_up(has_values && !has_times ? Obstacle::kTooFewTimes : Obstacle::kTooFewValues);
  }
  const Design& design = shared->design;

  if (options_.ranks) ranker_.begin(row_.values.values);
  first_value_ = row_.values.values[0];
  const double of_largest = relative_rounding(row_.values.values);
  spread_ = standardise(row_.values, true);
  if (spread_.size == 0) return give_up(Obstacle::kConstant);
  const double rounding = of_largest * spread_.offset;  // in standard deviations
  const double* values = row_.values.values.data();
  const double* precisions = input_.errors == nullptr ? nullptr : row_.precisions.data();
  // A polynomial is one but for the rounding of its values. Whitening may hide real noise as well.
  const double noise = std::min(rounding, 0x1p-52 * spread_.offset);
  if (!of_values_.fit(*shared, values, precisions, shared->red ? 0 : noise) ||
      (options_.ranks && !ranker_.fit(*shared, of_values_, rounding, of_ranks_)))
    return give_up(Obstacle::kOnlyBaseline);
  const NullFit& tested = options_.ranks ? of_ranks_ : of_values_;
  out.set(shared, tested, options_.ranks ? nullptr : precisions);

  const std::span<const double> power = draws_.power(shared, tested.residuals());
  const double largest = std::ranges::max(power);
  const double tolerance =
      tie_tolerance(design, largest, options_.ranks ? 0 : rounding / tested.norm);
  if (curve != nullptr) std::ranges::copy(power, curve->power.begin());
  // Of powers that tie, the first is taken.
  const auto best =
      std::ranges::find_if(power, [&](double each) { return each >= largest - tolerance; });
  const auto [frequency, rival] =
      choose_frequency(design, tested.residuals(), of_values_.residuals(), power,
                       best - power.begin(), draws_.basis());
  fit.rival = rival;
  cycle_.fit(shared, of_values_.residuals(), frequency, draws_.basis());
  fit.checks = checker_.check(shared, cycle_, tested.residuals(), options_);
  estimator_.fit(*shared, of_values_, cycle_, values, fit);
  fit.amplitude = size_of(fit.amplitude);
  fit.amplitude_error = size_of(fit.amplitude_error);
  fit.baseline = level_of(fit.baseline);
  if (shared->red) {
    fit.timescale = shared->red->timescale(of_values_.rung);
    const bool has_noise =
        dot(cycle_.residuals.data(), cycle_.residuals.data(), design.size()) > kLeastResidualShare;
    fit.checks.red_noise_score =
        has_noise ? red_noise_score(design.sampling, estimator_.whitened_noise().data()) : 0;
  }
  if (curve != nullptr) describe_curve(design.sampling, *curve);

  Observed observed{design.size(), largest, tolerance,
                    shared->red ? Symmetry::kNotEnumerable : Symmetry::kNone};
  if (row_.groups.size() > 1) observed.own_arrangements = arrangement_count(row_.groups);
  return observed;
}

}  // namespace tsextend
