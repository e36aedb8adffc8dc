#include "cycle/checks/assumptions.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"
#include "base/series/harmful_correlation.hpp"

namespace tsextend {
namespace {

// Among k replicates, a correlation r multiplies the variance of their mean by 1 + (k - 1) r. This
// one does about as much harm among three as kHarmfulAtLagOne does. More replicates need less.
constexpr double kHarmfulAmongThree = 0.1;

// About 2% and 0.5% of the series that meet an assumption have scores above the first two of these.
constexpr double kSuspect = 2;
constexpr double kClear = 2.6;
constexpr double kBeyondDoubt = 5;

// A cycle of four steps leaves no correlation at lag 1, but a strong one at lag 2.
bool is_correlated_at_lag_two(const std::vector<double>& residuals) {
  const Index n = std::ssize(residuals);
  const double* r = residuals.data();
  return std::abs(dot(r, r + 2, n - 2)) * std::sqrt(static_cast<double>(n)) >
         kClear * sum_of_squares(r, n);
}

}  // namespace

Dependence AssumptionChecker::check_residuals(const WaveFit& cycle, const Residuals& tested,
                                              const double* residuals, double degrees,
                                              CycleChecks& out) {
  if (cycle.has_new_columns() || prepared_for_ != &cycle) {
    dependence_.begin(cycle);
    spread_.begin(cycle);
    prepared_for_ = &cycle;
  }
  const Design& design = cycle.design();
  const auto rank = static_cast<double>(std::max<Index>(cycle.rank(), 1));
  dependence_.count_cycles(1 + (design.degrees_of_freedom(cycle.rank()) - degrees) / rank);
  const bool has_noise =
      degrees >= 3 && sum_of_squares(residuals, design.size()) > kLeastResidualShare;
  Dependence dependence =
      has_noise ? dependence_.measure(residuals, degrees, nullptr) : Dependence{};
  const OmittedTerms omitted = omitted_.test(cycle, tested, has_noise ? residuals : nullptr,
                                             degrees, dependence_, dependence);
  const auto if_harmful = [&](double correlation, double least, double score) {
    return is_harmful(correlation, least, design.independent_trials()) ? score : 0;
  };
  out.autocorrelation = dependence.autocorrelation;
  out.autocorrelation_score =
      if_harmful(dependence.autocorrelation, kHarmfulAtLagOne, dependence.autocorrelation_score);
  // A slow drift gets the same note, unless the residuals clearly alternate.
  if (dependence.slow_score > 0 && out.autocorrelation_score > -kClear)
    out.autocorrelation_score = std::max(out.autocorrelation_score, dependence.slow_score);
  const double least_among_replicates =
      kHarmfulAmongThree * 2 / std::max(dependence.values_per_visit - 1, 2.0);
  out.replicate_score = if_harmful(dependence.replicate_correlation, least_among_replicates,
                                   dependence.replicate_score);
  out.degrees = has_noise ? dependence.visit_degrees : degrees;
  out.trend_power = omitted.trend_power;
  out.trend_score = omitted.trend_score;
  out.harmonics_score = omitted.harmonics_score;
  out.multiple_score = omitted.multiple_score;
  out.multiple = omitted.multiple;
  // Among counts or rounded values, a cycle that is fitted to mere noise would show in the sizes of
  // the residuals. So only a clear one is taken off.
  const double of_cycle = added_terms_score(1, sum_of_squares(residuals, design.size()),
                                            static_cast<double>(cycle.rank()), degrees);
  const bool is_clear = after_search(of_cycle, design.independent_trials()) > 3.5;
  out.spread_score = has_noise ? spread_.score(design, is_clear ? residuals : tested.z) : 0;
  // Residuals that correlate by r have sizes that correlate by about r^2, which weakens the
  // evidence.
  const double of_sizes =
      std::pow(std::max(out.autocorrelation_score > kSuspect ? dependence.autocorrelation : 0,
                        out.replicate_score > kSuspect ? dependence.replicate_correlation : 0),
               2);
  out.spread_score *= std::sqrt((1.001 - of_sizes) / (1.001 + of_sizes));
  // A cycle of the wrong shape makes replicates agree and the spread vary. With few visits, though,
  // it cannot be told from dependent replicates, which are the greater danger.
  if (std::max(out.harmonics_score, out.multiple_score) > kBeyondDoubt &&
      dependence.between_degrees > 8)
    out.replicate_score = out.spread_score = 0;
  if (out.replicate_score > kClear) out.harmonics_score = 0;
  return dependence;
}

// Cycles that differ between groups leave correlated residuals, and red noise makes the groups'
// cycles differ. So the groups are blamed only for what the correlation about their own cycles
// cannot explain. If they are, this writes the checks of those residuals, and returns true.
bool AssumptionChecker::check_own_cycles(const WaveFit& cycle, const Residuals& tested,
                                         const GroupComparison& comparison, double searched,
                                         CycleChecks& out) {
  const double power = 1 - sum_of_squares(cycle.residuals.data(), cycle.design().size());
  const auto score = [&](double inflation) {
    return after_search(chi_squared_score(comparison.statistic / inflation, comparison.degrees),
                        searched);
  };
  if (comparison.degrees == 0 || score(1) < kSuspect || !comparison.matters_beside(power))
    return false;
  CycleChecks own = out;
  const double degrees =
      cycle.design().degrees_of_freedom(cycle.rank()) - groups_.compare(cycle).degrees;
  const Dependence left =
      check_residuals(cycle, tested, groups_.own_residuals().data(), degrees, own);
  const double of_replicates =
      left.replicate_score > kSuspect ? 1 / (1.001 - left.replicate_correlation) : 1;
  own.groups_score = score((left.autocorrelation_score > 1 ? left.inflation() : 1) * of_replicates);
  if (own.groups_score < kSuspect) return false;
  out = own;
  return true;
}

double AssumptionChecker::search_spread(const std::shared_ptr<SharedDesign>& shared) {
  const Design& design = shared->design;
  std::vector<double>& sizes = spread_.sizes();
  const double squares = design.uniform.remove_baseline(sizes.data());
  const double least =
      kLeastSpreadVariation * kLeastSpreadVariation * static_cast<double>(design.size());
  if (squares < least) return 0;
  for (double& size : sizes) size /= std::sqrt(squares);
  const double power = std::ranges::max(draws_.power(shared, {&design.uniform, sizes.data()}));
  if (power * squares < least) return 0;
  const double score = added_terms_score(1, 1 - power, static_cast<double>(design.columns()),
                                         design.degrees_of_freedom(design.columns()));
  return after_search(score, design.independent_trials());
}

// Returns the trial frequency at which the powers of the first few groups add up to the most.
double AssumptionChecker::search_own_cycles(const std::shared_ptr<SharedDesign>& shared,
                                            const Residuals& tested) {
  constexpr Index kMostGroups = 8;
  const Design& design = shared->design;
  const std::span groups = design.sampling.groups;
  std::vector<double> total(design.trials.count);
  std::vector<double> alone;
  for (const auto& [begin, end] : groups.first(std::min(std::ssize(groups), kMostGroups))) {
    alone.assign(design.size(), 0);
    std::copy(tested.z + begin, tested.z + end, alone.begin() + begin);
    const double* scale = &tested.whitening->scale()[begin];
    add_multiple(total.data(), 1 / sum_of_squares(scale, end - begin),
                 draws_.power(shared, {tested.whitening, alone.data()}).data(),
                 design.trials.count);
  }
  return design.trials[std::ranges::max_element(total) - total.begin()];
}

CycleChecks AssumptionChecker::check(const std::shared_ptr<SharedDesign>& shared,
                                     const WaveFit& of_values, const Residuals& tested) {
  const Design& design = shared->design;
  CycleChecks out{.groups_score = 0};
  // Ranks grow with the size of their group, so the groups are compared by their values.
  const GroupComparison comparison = groups_.compare(of_values);
  out.groups_vary = comparison.widens_errors();
  if (!options_.has_notes) return out;

  if (options_.ranks) of_ranks_.fit(shared, tested, of_values.frequency(), draws_.basis());
  const WaveFit& cycle = options_.ranks ? of_ranks_ : of_values;

  if (!check_own_cycles(cycle, tested, comparison, 1, out)) {
    const Dependence dependence = check_residuals(cycle, tested, cycle.residuals.data(),
                                                  design.degrees_of_freedom(cycle.rank()), out);
    const bool is_searched = design.trials.count > 1 && !shared->noise->is_estimated();
    // A whole periodogram costs as much as the fit, and is worth that only beside the draws.
    if (is_searched && options_.is_tested && out.spread_score < kClear &&
        std::max(out.harmonics_score, out.multiple_score) < kBeyondDoubt &&
        spread_.has_heavy_tails() && dependence.between_degrees >= 10) {
      out.spread_score = std::max(out.spread_score, search_spread(shared));
    }
    if (is_searched && comparison.degrees > 0 &&
        (std::abs(dependence.autocorrelation_score) > kSuspect ||
         is_correlated_at_lag_two(cycle.residuals))) {
      elsewhere_.fit(shared, tested, search_own_cycles(shared, tested), draws_.basis());
      check_own_cycles(elsewhere_, tested, groups_.compare(elsewhere_), design.independent_trials(),
                       out);
    }
  }
  // The ranks of a sine wave are a triangle wave, which has harmonics.
  if (options_.ranks) out.harmonics_score = 0;
  return out;
}

}  // namespace tsextend
