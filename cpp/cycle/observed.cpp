#include "cycle/observed.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cycle/checks/red_noise_fit.hpp"
#include "cycle/fit/period.hpp"

namespace tsextend {
namespace {

// Returns how far rounding can separate the powers of two permutations that should tie. Three
// sources each shift the square root of the power:
//
//   - the sums, by about 1,000 roundings times sqrt(n);
//   - the error in the stored values, `value_error`, as a fraction of the residuals' norm;
//   - the rounding of the times, through the phase of the highest harmonic.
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

// Returns the number of permutations within the exchangeability blocks, which is infinite if it
// overflows.
double arrangement_count(const std::vector<IndexRange>& blocks) {
  double count = 1;
  for (const IndexRange& block : blocks) {
    for (Index i = 2; i <= block.size() && std::isfinite(count); ++i)
      count *= static_cast<double>(i);
  }
  return count;
}

}  // namespace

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

// The mean of the groups' baselines is stored as its values at Chebyshev nodes, from which Python
// interpolates it.
void CycleObserver::describe_curve(const Sampling& sampling, CycleCurve& curve) const {
  curve.centre = sampling.centre;
  for (const double each : estimator_.coefficients()) curve.coefficients.push_back(size_of(each));
  for (Index i = 0; i <= options_.trend; ++i) {
    const double angle = std::numbers::pi * static_cast<double>(2 * i + 1) /
                         static_cast<double>(2 * options_.trend + 2);
    curve.nodes.push_back(sampling.span / 2 * std::cos(angle));
  }
  for (const double each : estimator_.mean_baseline(sampling, options_.trend, curve.nodes))
    curve.levels.push_back(level_of(each));
  curve.baselines.assign(row_.values.length(), kMissing);
  for (Index i = 0; i < sampling.size(); ++i)
    curve.baselines[row_.values.positions[i]] = level_of(estimator_.baseline()[i]);
}

std::optional<Observed> CycleObserver::observe_any(Index series, const TrialFrequencies& trials,
                                                   ExchangeableResiduals& out, CycleFit& fit,
                                                   CycleCurve* curve) {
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
  const std::shared_ptr<SharedDesign> shared = designs_.find(row_, trials);
  if (!shared) {
    const bool has_times =
        trials.count > 0 &&
        std::ranges::adjacent_find(row_.times, std::not_equal_to()) != row_.times.end();
    const bool has_values = row_.values.count > 2 * options_.harmonics + options_.trend + 1;
    return give_up(has_values && !has_times ? FailureReason::kTooFewTimes
                                            : FailureReason::kTooFewValues);
  }
  const Design& design = shared->design;

  if (options_.ranks) ranker_.begin(row_.values.values);
  first_value_ = row_.values.values[0];
  if (trials.count == 1) given_values_ = row_.values.values;
  const double of_largest = relative_rounding(row_.values.values);
  scale_ = standardise(row_.values, /*centred=*/true);
  if (scale_.size == 0) return give_up(FailureReason::kConstant);
  // This is the error in a stored value, in standard deviations.
  const double rounding = of_largest * scale_.largest;
  const double* values = row_.values.values.data();
  // Values that lie exactly on the baseline still leave the rounding of a double as residuals.
  const double negligible = std::min(rounding, 0x1p-52 * scale_.largest);
  if (!of_values_.fit(*shared->noise_of_values, values, row_.inverse_errors.data(), negligible) ||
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
  fit.amplitude = size_of(fit.amplitude);
  fit.amplitude_error = size_of(fit.amplitude_error);
  fit.baseline = level_of(fit.baseline);
  if (is_red) {
    const double* left = cycle_.residuals.data();
    const bool has_noise = sum_of_squares(left, design.size()) > kLeastResidualShare;
    // A cycle with many columns for its values leaves autocorrelations of its own making.
    const bool can_check = has_noise && design.size() > 5 * design.columns();
    fit.checks.red_noise_score = can_check ? red_noise_score(design.sampling, left) : 0;
    fit.checks.timescales_score = has_noise ? red_.timescales_score : 0;
  }
  if (curve != nullptr) describe_curve(design.sampling, *curve);
  return observed;
}

Observed CycleObserver::observe_lane(const Cosinor& cosinor, Index lane,
                                     std::span<const double> values, ExchangeableResiduals& out,
                                     CycleFit& fit) {
  const Design& design = cosinor.shared_design()->design;
  cosinor.write_estimates(lane, fit);
  if (!options_.is_tested) return {design.size(), cosinor.power(lane), 0};
  cosinor.write_residuals(lane, of_values_.z);
  of_values_.set_whitening(design.uniform);
  out.set(cosinor.shared_design(), of_values_, {});
  const double value_error = relative_rounding(values) * cosinor.relative_size(lane);
  return {design.size(), cosinor.power(lane),
          tie_tolerance(design, cosinor.power(lane), value_error)};
}

void CycleObserver::fit_rows_from(Index first) {
  const SeriesView& x = *input_.x;
  const Index length = x.length();
  double* scratch = table_.scratch.reserve(kDoubleLanes * length);
  for (Index i = 0; i < kDoubleLanes; ++i) {
    table_.rows[i] = x.read(std::min(first + i, x.count() - 1), 0, length, scratch + i * length);
  }
  Doubles* values = table_.cosinor.values();
  const Index* places = table_.places.data();
  read_across<Doubles>(table_.rows, length, [&](Index t, Doubles across) TSEXTEND_LAMBDA {
    values[places[t]] = across;
  });
  table_.cosinor.fit();
  table_.fitted = {first, first + kDoubleLanes};
}

std::optional<Observed> CycleObserver::observe(Index series, const TrialFrequencies& trials,
                                               ExchangeableResiduals& out, CycleFit& fit,
                                               CycleCurve* curve) {
  if (!table_.places.empty()) {
    if (series < table_.fitted.begin || series >= table_.fitted.end) fit_rows_from(series);
    if (const Index lane = series - table_.fitted.begin; table_.cosinor.stands(lane)) {
      if (!std::exchange(table_.gave_last_fit, true)) fit = table_.fit;
      return observe_lane(table_.cosinor, lane, std::span(table_.rows[lane], table_.places.size()),
                          out, fit);
    }
  }
  table_.gave_last_fit = false;
  const std::optional<Observed> observed = observe_any(series, trials, out, fit, curve);
  if (!observed || !Cosinor::serves(cycle_)) return observed;

  const bool shares_design = input_.times->is_repeated() && input_.groups == nullptr &&
                             !options_.ranks && row_.values.count == row_.values.length();
  if (shares_design && !options_.has_notes && curve == nullptr && table_.places.empty()) {
    table_.cosinor.set_design(cycle_);
    table_.fit = fit;
    table_.places.resize(row_.values.count);
    for (Index i = 0; i < row_.values.count; ++i) table_.places[row_.values.positions[i]] = i;
  }
  // The two fits differ by rounding, and a series must not get one in a table and the other alone.
  alone_.set_design(cycle_);
  std::ranges::transform(given_values_, alone_.values(), splat<Doubles, double>);
  alone_.fit();
  if (!alone_.stands(0)) return observed;
  if (options_.ranks) {
    alone_.write_estimates(0, fit);
    return observed;
  }
  if (curve != nullptr) curve->power[0] = alone_.power(0);
  return observe_lane(alone_, 0, given_values_, out, fit);
}

}  // namespace tsextend
