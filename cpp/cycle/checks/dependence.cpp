#include "cycle/checks/dependence.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"

namespace tsextend {

const double* DependenceCheck::visit_means(const double* values) {
  if (!has_replicates()) return values;
  means_.assign(visits_, 0);
  for (Index i = 0; i < size_; ++i) means_[visit_of_[i]] += weights_[i] * values[i];
  return means_.data();
}

double DependenceCheck::lagged_products(const double* means) const {
  double sum = 0;
  for (const auto& [begin, end] : groups_) sum += dot(means + begin, means + begin + 1, end - begin - 1);
  return sum;
}

void DependenceCheck::begin(const WaveFit& cycle) {
  const Sampling& sampling = cycle.design().sampling;
  size_ = sampling.size();
  visits_ = 0;
  visit_of_.resize(size_);
  groups_.clear();
  for (const auto& [begin, end] : sampling.groups) {
    const Index first = visits_;
    for (Index i = begin; i < end; ++i) {
      visits_ += i == begin || sampling.times[i] != sampling.times[i - 1] ? 1 : 0;
      visit_of_[i] = visits_ - 1;
    }
    groups_.push_back({first, visits_});
  }
  if (has_replicates()) {
    weights_ = cycle.metric().scale();
    visit_means(weights_.data());
    for (Index i = 0; i < size_; ++i) weights_[i] /= std::sqrt(means_[visit_of_[i]]);
  }
  bias_ = 0;
  for (Index degree = 0; degree <= sampling.trend; ++degree)
    bias_ += lagged_products(visit_means(cycle.metric().baseline(degree)));
  for (Index j = 0; j < cycle.design().columns(); ++j)
    bias_ += lagged_products(visit_means(cycle.column(j)));
}

Dependence DependenceCheck::measure(const double* residuals, double degrees,
                                    const OrthonormalColumns* further) {
  double bias = bias_;
  for (Index j = 0; further != nullptr && j < further->count(); ++j)
    bias += lagged_products(visit_means((*further)[j]));
  const double* means = visit_means(residuals);
  const auto within_degrees = static_cast<double>(size_ - visits_);
  Dependence found{.between = dot(means, means, visits_),
                   .between_degrees = degrees - within_degrees};
  if (found.between_degrees < 1 || !(found.between > 0)) return found;
  const double variance = found.between / found.between_degrees;

  if (within_degrees >= 2) {
    const double all = dot(residuals, residuals, size_);
    const double within = std::max(all - found.between, 0.0);
    const double of_one = within / within_degrees;
    const double per_visit = static_cast<double>(size_) / static_cast<double>(visits_);
    found.replicate_correlation = (variance - of_one) / (variance + (per_visit - 1) * of_one);
    found.replicate_score = added_terms_score(all, within, found.between_degrees, within_degrees);
  }

  constexpr double kFewestDegrees = 5;
  if (found.between_degrees < kFewestDegrees) return found;
  const auto pairs = static_cast<double>(visits_ - std::ssize(groups_));
  const double products = lagged_products(means) + bias * variance;
  // A few large values side by side, as among sparse counts, would make the usual variance far too
  // small. The products' own squares show that, though they also grow with a true correlation.
  double squares = 0;
  for (const auto& [begin, end] : groups_) {
    for (Index i = begin + 1; i < end; ++i) squares += std::pow(means[i] * means[i - 1], 2);
  }
  const double usual = variance * variance * std::min(pairs, found.between_degrees);
  found.autocorrelation = std::clamp(products / (variance * pairs), -1.0, 1.0);
  found.autocorrelation_score = products / std::sqrt(std::max(usual, squares / 1.5));
  return found;
}

}  // namespace tsextend
