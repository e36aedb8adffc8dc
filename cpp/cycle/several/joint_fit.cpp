#include "cycle/several/joint_fit.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {
namespace {

// The variance of a cycle's coefficients may grow by this factor while its frequency moves.
constexpr double kMostGrowth = 4;

// The search ends when a step would move the frequencies by under 1e-5 standard errors.
constexpr double kLeastDevianceGain = 1e-10;
constexpr int kMostIterations = 50;
constexpr int kMostHalvings = 6;

}  // namespace

void JointFit::solve() {
  const Sampling& sampling = design().sampling;
  const Index n = sampling.size();
  regression_.reset(baseline_);
  first_column_.assign(1, 0);
  for (const KnownCycle& cycle : *cycles_) {
    for (const Index k : cycle.harmonics) {
      cycle.write_harmonic(sampling, k, work_.data());
      for (double* column : {work_.data(), &work_[n]}) whitening_->whiten(column, column);
      const double least = sum_of_squares(work_.data(), 2 * n) *
                           sampling.least_share(static_cast<double>(k) * cycle.frequency);
      for (const double* column : {work_.data(), &work_[n]}) regression_.add(column, least);
    }
    first_column_.push_back(regression_.count());
    check_interrupt();
  }
  residuals_ = z_;
  const std::vector<double> coefficients = regression_.solve(residuals_.data());
  squares_ = sum_of_squares(residuals_.data(), n);
  const double* next = coefficients.data();
  for (KnownCycle& cycle : *cycles_) {
    cycle.wave.coefficients.assign(design().columns(), 0);
    for (const Index k : cycle.harmonics) {
      std::copy_n(next, 2, &cycle.wave.coefficients[2 * (k - 1)]);
      next += 2;
    }
  }
}

std::vector<double> JointFit::gauss_newton_step(const std::vector<bool>& is_held, double& gain) {
  const Sampling& sampling = design().sampling;
  const Index n = sampling.size();
  regression_.keep_first(first_column_.back());
  for (std::size_t j = 0; j < cycles_->size(); ++j) {
    (*cycles_)[j].write_derivative(sampling, work_.data());
    whitening_->whiten(work_.data(), work_.data());
    regression_.add(work_.data(), is_held[j] ? kInfinity : 1e-14 * sum_of_squares(work_.data(), n));
  }
  std::ranges::copy(residuals_, work_.begin());
  std::vector<double> change = regression_.solve(work_.data());
  change.erase(change.begin(), change.begin() + first_column_.back());
  for (double& each : change) each /= sampling.span;
  add_multiple(work_.data(), -1, residuals_.data(), n);
  gain = sum_of_squares(work_.data(), n);
  return change;
}

double JointFit::variance_inflation(Index cycle) const {
  double sum = 0;
  for (Index j = first_column_[cycle]; j < first_column_[cycle + 1]; ++j)
    sum += regression_.variance(j);
  return sum;
}

std::vector<Index> JointFit::out_of_bounds() const {
  const std::vector<double> frequencies = fitted_frequencies(*cycles_);
  const auto is_crowded = [&](double own) {
    const auto is_near = [&](double other) {
      return std::abs(own - other) * design().sampling.span < 1;
    };
    return std::ranges::count_if(frequencies, is_near) > 1;
  };
  std::vector<Index> found;
  for (Index j = 0; j < std::ssize(*cycles_); ++j) {
    const auto first = frequencies.begin();
    if (variance_inflation(j) > most_inflation_[j] ||
        std::any_of(first + first_column_[j] / 2, first + first_column_[j + 1] / 2, is_crowded))
      found.push_back(j);
  }
  return found;
}

bool JointFit::move(const std::vector<double>& change, std::vector<bool>& is_held) {
  std::vector<KnownCycle>& cycles = *cycles_;
  const TrialFrequencies& trials = design().trials;
  std::vector<double> start(cycles.size());
  std::ranges::transform(cycles, start.begin(), &KnownCycle::frequency);
  const auto move_by = [&](double fraction) {
    for (std::size_t j = 0; j < cycles.size(); ++j)
      cycles[j].frequency =
          std::clamp(start[j] + fraction * change[j], trials.lowest, trials.highest);
    solve();
  };
  const std::vector<bool> were_held = is_held;
  for (std::size_t j = 0; j < cycles.size(); ++j) {
    if (change[j] != 0 && start[j] == (change[j] > 0 ? trials.highest : trials.lowest))
      is_held[j] = true;
  }
  if (is_held != were_held) return true;

  // The linear model holds for only a fraction of a resolution element.
  double fraction = std::min(1.0, 0.25 / (largest_size(change) * design().sampling.span));
  const double before = squares_;
  std::vector<Index> strayed;
  for (int halving = 0; halving <= kMostHalvings; ++halving, fraction /= 2) {
    move_by(fraction);
    strayed = out_of_bounds();
    std::erase_if(strayed, [&](Index j) { return is_held[j]; });
    if (strayed.empty() && squares_ < before) return true;
  }
  move_by(0);
  for (const Index j : strayed) is_held[j] = true;
  return !strayed.empty();
}

void JointFit::fit(const SharedDesign& shared, const Whitening& whitening, const double* values,
                   std::vector<KnownCycle>& cycles) {
  shared_ = &shared;
  whitening_ = &whitening;
  values_ = values;
  cycles_ = &cycles;
  const Index n = design().size();
  mean_weights(shared, whitening, weights_);
  work_.resize(2 * n);
  baseline_ = whitening.baseline();
  baseline_.keep_first(design().parts.first_cycle);
  z_.resize(n);
  whitening.whiten(values, z_.data());
  for (int pass = 0; pass < 2; ++pass) baseline_.remove_from(z_.data());

  solve();
  most_inflation_.clear();
  for (Index j = 0; j < std::ssize(cycles); ++j)
    most_inflation_.push_back(kMostGrowth * variance_inflation(j));
  std::vector<bool> is_held(cycles.size());
  double gain = 0;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const std::vector<double> change = gauss_newton_step(is_held, gain);
    if (gain * static_cast<double>(n) <= kLeastDevianceGain * squares_ || !move(change, is_held))
      break;
  }
  // The standard errors treat every frequency as estimated.
  gauss_newton_step(std::vector<bool>(cycles.size()), gain);
}

GroupComparison JointFit::compare_groups(Index cycle) {
  if (design().sampling.groups.size() < 2) return {};
  const Index n = design().size();
  const KnownCycle& own = (*cycles_)[cycle];
  const Index count = 2 * std::ssize(own.harmonics);
  std::vector<double> columns(count * n);
  for (Index j = 0; j < count; ++j) {
    double* column = &columns[j * n];
    if (j % 2 == 0) own.write_harmonic(design().sampling, own.harmonics[j / 2], column);
    whitening_->whiten(column, column);
    baseline_.remove_from(column);
  }
  std::vector<double> scaled = residuals_;
  const double norm = std::sqrt(sum_of_squares(z_.data(), n));
  for (double& each : scaled) each /= norm;
  const Index shared_columns =
      baseline_.layers() - design().parts.first_regressor + regression_.rank() - count;
  GroupComparison comparison =
      groups_.compare({design(), columns.data(), count, scaled.data(), shared_columns});
  comparison.excess *= norm * norm;
  return comparison;
}

CycleFit JointFit::estimate(Index cycle) {
  KnownCycle& own = (*cycles_)[cycle];
  const Index derivative = first_column_.back() + cycle;
  CycleFit out{.frequency = own.frequency};
  const GroupComparison comparison = compare_groups(cycle);
  out.checks.groups_vary = comparison.widens_errors();
  out.checks.groups_score =
      comparison.matters_beside(own.wave.squares() / 2) ? comparison.score() : 0;

  bool is_determined = true;
  for (Index j = first_column_[cycle]; j < first_column_[cycle + 1]; ++j)
    is_determined = is_determined && regression_.is_kept(j);
  std::vector<double> by_column(regression_.count());
  const auto write_influence = [&](std::span<const double> gradient, double by_cycles, double* to) {
    for (Index j = 0; j < 2 * std::ssize(own.harmonics); ++j)
      by_column[first_column_[cycle] + j] =
          gradient.empty() ? 0 : gradient[2 * (own.harmonics[j / 2] - 1) + j % 2];
    by_column[derivative] = by_cycles;
    regression_.write_influence(by_column.data(), to);
  };
  estimator_.estimate(
      {.shared = *shared_,
       .weights = weights_.data(),
       .residuals = residuals_.data(),
       .degrees = static_cast<double>(design().size() - baseline_.count() - regression_.rank()),
       .determines_wave = is_determined,
       .determines_frequency = regression_.is_kept(derivative),
       .write_influence = write_influence},
      own.wave, out);
  return out;
}

std::vector<double> JointFit::baseline() const {
  const Index n = design().size();
  std::vector<double> baseline(n);
  whitening_->colour(residuals_.data(), baseline.data());
  for (Index i = 0; i < n; ++i) baseline[i] = values_[i] - baseline[i];
  std::vector<double> sinusoid(2 * n);
  for (const KnownCycle& cycle : *cycles_) {
    cycle.write_harmonic(design().sampling, 1, sinusoid.data());
    polling_for(n, [&](Index i) {
      baseline[i] -= cycle.wave.level_and_slope(sinusoid[i], sinusoid[n + i]).first;
    });
  }
  return baseline;
}

}  // namespace tsextend
