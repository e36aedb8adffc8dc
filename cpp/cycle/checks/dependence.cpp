#include "cycle/checks/dependence.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"
#include "base/series/slow_correlation.hpp"

namespace tsextend {

double DependenceCheck::lagged_products(const double* means) const {
  double sum = 0;
  for (const auto& [begin, end] : own_visits_.groups())
    sum += dot(means + begin, means + begin + 1, end - begin - 1);
  return sum;
}

void DependenceCheck::find_visits(const Sampling& sampling) {
  // Red noise allows for close and repeated times within a group, so those are not replicates.
  const double tolerance = replicate_tolerance(sampling);
  own_visits_.find_within_groups(sampling, design_->noise->is_estimated() ? -1 : tolerance);
  if (sampling.groups.size() > 1) across_groups_.find_across_groups(sampling, tolerance);
  has_replicates_ = shared_visits().has_replicates();
}

void DependenceCheck::add_bias(const double* column, Bias& bias) {
  const double* means = own_visits_.means(column);
  bias.lagged_products += lagged_products(means);
  const double squares = sum_of_squares(means, own_visits_.count());
  bias.between_visits += squares;
  if (!has_replicates_) return;
  const bool is_one_group = &shared_visits() == &own_visits_;
  if (!is_one_group) means = across_groups_.means(column);
  bias.between_shared += is_one_group ? squares : sum_of_squares(means, across_groups_.count());
}

void DependenceCheck::begin(const WaveFit& cycle) {
  const Sampling& sampling = cycle.design().sampling;
  const bool is_new = design_ != cycle.shared_design();
  design_ = cycle.shared_design();
  if (is_new) find_visits(sampling);
  if (is_new || !cycle.whitening().is_uniform()) {
    own_visits_.weigh(cycle.whitening());
    if (sampling.groups.size() > 1) across_groups_.weigh(cycle.whitening());
  }
  of_baseline_ = of_cycle_ = {};
  const OrthonormalColumns& baseline = cycle.whitening().baseline();
  for (Index layer = 0; layer < baseline.layers(); ++layer) {
    const double before = of_baseline_.between_shared;
    add_bias(baseline[layer], of_baseline_);
    if (!has_replicates_ || baseline.supports(layer).size() == 1) continue;
    // A visit that spans several groups would mix the columns of this layer, so they go one by one.
    of_baseline_.between_shared = before;
    for (const IndexRange support : baseline.supports(layer))
      of_baseline_.between_shared += shared_visits().squares_in_group(baseline[layer], support);
  }
  for (Index j = 0; j < cycle.design().columns(); ++j) add_bias(cycle.column(j), of_cycle_);
}

void DependenceCheck::measure_replicates(const double* residuals, double degrees, const Bias& bias,
                                         Dependence& out) {
  const Index size = design_->design.size();
  Visits& visits = shared_visits();
  const double* means = visits.means(residuals);
  out.between = sum_of_squares(means, visits.count());
  out.between_degrees = static_cast<double>(visits.count()) - bias.between_shared + 1e-9;
  const double within_degrees = degrees - out.between_degrees;
  if (out.between_degrees < 1 || within_degrees < 2 || !(out.between > 0)) return;
  // Where most visits have one value, an outlier would nearly always count as variation between
  // them. So residuals are clipped, at about 2.8 standard deviations of normal noise.
  double total = 0;
  for (Index i = 0; i < size; ++i) total += std::abs(residuals[i]);
  const double largest = 3.5 * total / static_cast<double>(size);
  clipped_.resize(size);
  for (Index i = 0; i < size; ++i) clipped_[i] = std::clamp(residuals[i], -largest, largest);
  means = visits.means(clipped_.data());
  const double between = sum_of_squares(means, visits.count());
  const double all = sum_of_squares(clipped_.data(), size);
  const double within = std::max(all - between, 0.0);
  const double of_visit = between / out.between_degrees;
  const double of_value = within / within_degrees;
  out.values_per_visit = static_cast<double>(size) / static_cast<double>(visits.count());
  out.replicate_correlation =
      (of_visit - of_value) / (of_visit + (out.values_per_visit - 1) * of_value);
  out.replicate_score = added_terms_score(all, within, out.between_degrees, within_degrees);

  // A few pairs of sparse counts may all be 0, and so agree by chance. Where many values have no
  // replicate, the others must therefore also agree more than their own sizes would explain.
  double replicated = 0;
  double their_squares = 0;
  for (Index i = 0; i < size; ++i) {
    replicated += visits.is_replicated(i) ? 1 : 0;
    their_squares += visits.is_replicated(i) ? clipped_[i] * clipped_[i] : 0;
  }
  const auto surplus = static_cast<double>(size - visits.count());
  if (replicated > 0.8 * static_cast<double>(size) || replicated <= surplus) return;
  const double share = surplus / replicated;
  const double variance = std::max(their_squares / replicated, all / degrees);
  const double agreement =
      (share * their_squares - within) / variance / std::sqrt(2 * surplus * (1 - share));
  out.replicate_score = std::min(out.replicate_score, 1.3 * agreement);
}

void DependenceCheck::measure_autocorrelation(const double* residuals, const Bias& bias,
                                              Dependence& out) {
  constexpr double kFewestDegrees = 5;
  const Index count = own_visits_.count();
  const double degrees = out.visit_degrees;
  const double* means = own_visits_.means(residuals);
  const double variance = sum_of_squares(means, count) / degrees;
  if (degrees < kFewestDegrees || !(variance > 0)) return;
  const auto pairs = static_cast<double>(count - std::ssize(own_visits_.groups()));
  const double products = lagged_products(means) + bias.lagged_products * variance;
  // A few large values side by side, as among sparse counts, would make the usual variance far too
  // small. The products' own squares show that, though they also grow with a true correlation.
  double squares = 0;
  for (const auto& [begin, end] : own_visits_.groups()) {
    for (Index i = begin + 1; i < end; ++i) squares += std::pow(means[i] * means[i - 1], 2);
  }
  const double usual = variance * variance * std::min(pairs, degrees);
  out.autocorrelation = std::clamp(products / (variance * pairs), -1.0, 1.0);
  out.autocorrelation_score = products / std::sqrt(std::max(usual, squares / 1.5));

  if (count < SlowCorrelation::kFewestValues) return;
  SlowCorrelation slow;
  for (const auto& [begin, end] : own_visits_.groups()) slow.add({means + begin, means + end});
  out.slow_score = slow.score(variance, design_->design.independent_trials());
}

Dependence DependenceCheck::measure(const double* residuals, double degrees,
                                    const OrthonormalColumns* further) {
  Bias bias{of_baseline_.lagged_products + cycles_ * of_cycle_.lagged_products,
            of_baseline_.between_visits + cycles_ * of_cycle_.between_visits,
            of_baseline_.between_shared + of_cycle_.between_shared};
  for (Index j = 0; further != nullptr && j < further->count(); ++j) add_bias((*further)[j], bias);
  Dependence found{.between_degrees = degrees,
                   .visit_degrees = static_cast<double>(own_visits_.count()) - bias.between_visits};
  if (has_replicates_) measure_replicates(residuals, degrees, bias, found);
  if (!design_->noise->is_estimated()) measure_autocorrelation(residuals, bias, found);
  return found;
}

}  // namespace tsextend
