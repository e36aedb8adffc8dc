#include "cycle/observed.hpp"

#include <algorithm>
#include <cmath>

#include "base/series/outlier.hpp"
#include "cycle/checks/red_noise_fit.hpp"
#include "cycle/fit/curve.hpp"
#include "cycle/fit/period.hpp"

namespace tsextend {

double tie_tolerance(const Design& design, double power, double value_error) {
  const auto n = static_cast<double>(design.size());
  const double of_times =
      design.sampling.phase_error(design.trials.highest * static_cast<double>(design.harmonics));
  // A random permutation lines up at most about 8 of the values' errors, by Hoeffding's inequality.
  // So that ties cannot swallow real differences, values that are coarser than 1e-3 count as exact,
  // and the shift from the times is capped at 1e-6.
  const double shift =
      1e-13 * std::sqrt(n) +
      (value_error < 1e-3 ? 2 * value_error * std::min(1.0, 8 / std::sqrt(n)) : 0) +
      std::min(2 * of_times, 1e-6);
  return shift * (2 * std::sqrt(power) + shift);
}

Observed CycleObserver::search_white(const std::shared_ptr<SharedDesign>& shared,
                                     const BaselineFit& tested, double rounding, CycleFit& fit,
                                     std::span<double> curve) {
  const Design& design = shared->design;
  const std::span<const double> power = draws_.power(shared, tested.residuals());
  const double largest = largest_size(power);
  const double tolerance =
      tie_tolerance(design, largest, options_.ranks ? 0 : rounding / tested.norm);
  if (!curve.empty()) std::ranges::copy(power, curve.begin());
  // If several powers tie for the largest, the first is taken.
  const auto best =
      std::ranges::find_if(power, [&](double each) { return each >= largest - tolerance; });
  const ChosenFrequency chosen = choose_frequency(
      design, tested.residuals(), of_values_.residuals(), power, best - power.begin(),
      draws_.basis(), options_.has_notes ? Rival::kSought : Rival::kIgnored);
  std::tie(fit.frequency, fit.rival) = std::pair(chosen.frequency, chosen.rival);
  Observed observed{design.size(), largest, tolerance};
  if (design.blocks.size() > 1) observed.own_arrangements = arrangement_count(design.blocks);
  return observed;
}

// No draw reproduces the series, so none ties with it, except at a statistic of 0 or 1.
Observed CycleObserver::search_red(const std::shared_ptr<SharedDesign>& shared,
                                   ExchangeableResiduals& out, CycleFit& fit,
                                   std::span<double> curve) {
  red_.run(shared, row_.values.values.data(), of_values_, out, curve);
  std::tie(fit.frequency, fit.rival) = std::pair(red_.chosen.frequency, red_.chosen.rival);
  fit.timescale = red_.reported.timescale;
  fit.white_share = red_.reported.white_share;
  fit.noise_components = red_.reported.components;
  return {shared->design.size(), red_.statistic, 1e-10, Symmetry::kNotEnumerable};
}

double CycleObserver::outlier_position(const Design& design) const {
  const auto z = std::span(cycle_.residuals).first(design.size());
  const std::optional<Index> t = gross_innovation(z, design.degrees_of_freedom(design.columns()));
  if (!t) return kMissing;
  std::vector<double> residuals(z.size());
  of_values_.whitening().colour(z.data(), residuals.data());
  return row_.values.positions[outlier_near(residuals, *t)];
}

std::optional<Observed> CycleObserver::observe(Index series, const TrialFrequencies& trials,
                                               ExchangeableResiduals& out, CycleFit& fit,
                                               CycleCurve* curve,
                                               std::span<const KnownCycle> known) {
  row_.read(input_, series);
  fit = {.observed = static_cast<double>(row_.values.count),
         .trials = static_cast<double>(trials.count),
         .lattice_step = trials.lattice_step,
         .groups = static_cast<double>(row_.groups.size())};
  if (!row_.groups.empty())
    fit.smallest_group =
        static_cast<double>(std::ranges::min(row_.groups, {}, &IndexRange::size).size());
  if (options_.is_red) row_.drop_copies();
  const auto give_up = [&](FailureReason failure) {
    fit.failure = failure;
    return std::nullopt;
  };
  if (trials.count > 0)
    std::tie(fit.lowest, fit.highest) = std::pair(trials.lowest, trials.highest);
  if (curve != nullptr) {
    require_memory(48 * static_cast<double>(trials.count), "the power at this many frequencies");
    curve->frequencies.resize(trials.count);
    polling_for(trials.count, [&](Index i) { curve->frequencies[i] = trials[i]; });
    curve->power.assign(trials.count, kMissing);
  }
  const std::shared_ptr<SharedDesign> shared = designs_.find(row_, trials, known);
  if (!shared) {
    const bool has_times =
        trials.count > 0 &&
        std::ranges::adjacent_find(row_.times, std::not_equal_to()) != row_.times.end();
    const bool has_values = row_.values.count > 2 * options_.harmonics + options_.trend + 1 +
                                                    std::ssize(row_.regressors);
    return give_up(has_values && !has_times ? FailureReason::kTooFewTimes
                                            : FailureReason::kTooFewValues);
  }
  const Design& design = shared->design;

  if (options_.ranks) ranker_.begin(row_.values.values);
  if (trials.count == 1) given_values_ = row_.values.values;
  if (!scale_.standardise(row_.values)) return give_up(FailureReason::kConstant);
  const double rounding = scale_.rounding();
  const double* values = row_.values.values.data();
  if (!of_values_.fit(*shared->noise_of_values, values, row_.inverse_errors.data(),
                      scale_.negligible()) ||
      (options_.ranks && !ranker_.fit(*shared, of_values_, rounding, of_ranks_)))
    return give_up(FailureReason::kOnlyBaseline);
  const BaselineFit& tested = options_.ranks ? of_ranks_ : of_values_;
  const std::span<double> power = curve != nullptr ? curve->power : std::span<double>();
  const bool is_red = shared->noise->is_estimated();
  out.shared = shared;  // This keeps the design alive for later series.
  if (!is_red && options_.is_tested) out.set(shared, tested, row_.inverse_errors);
  const Observed observed = is_red ? search_red(shared, out, fit, power)
                                   : search_white(shared, tested, rounding, fit, power);

  cycle_.fit(shared, of_values_.residuals(), fit.frequency, draws_.basis());
  fit.checks = checker_.check(shared, cycle_, tested.residuals());
  estimator_.fit(*shared, of_values_, cycle_, values, fit);
  fit.amplitude = scale_.size_of(fit.amplitude);
  fit.amplitude_error = scale_.size_of(fit.amplitude_error);
  fit.baseline = scale_.level_of(fit.baseline);
  if (is_red) {
    const double* left = cycle_.residuals.data();
    const bool has_noise = sum_of_squares(left, design.size()) > kLeastResidualShare;
    // A cycle with many columns for its values leaves autocorrelations of its own making.
    const bool can_check = has_noise && design.size() > 5 * design.columns();
    fit.checks.red_noise_score = can_check ? red_noise_score(design, left) : 0;
    fit.checks.timescales_score = has_noise ? red_.timescales_score : 0;
    if (has_noise) fit.checks.outlier = outlier_position(design);
  }
  if (curve != nullptr && known.empty()) {
    curve->fitted =
        describe_curve(row_, design.sampling, options_.trend, scale_,
                       {estimator_.coefficients(), estimator_.baseline(), estimator_.weights()});
  }
  return observed;
}

}  // namespace tsextend
