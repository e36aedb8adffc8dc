#include "cycle/checks/visits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cycle/series/grid.hpp"

namespace tsextend {

double replicate_tolerance(const Sampling& sampling) {
  // The start of a long series shows its spacing well enough.
  constexpr Index kMostTimes = 40;
  const IndexRange largest = std::ranges::max(sampling.groups, {}, &IndexRange::size);
  const auto first = sampling.times.begin() + largest.begin;
  std::vector<double> distinct(first, first + std::min(largest.size(), kMostTimes));
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  return distinct.size() < 2 ? 0 : usual_step(distinct) / kVisitSeparation;
}

void Visits::find_within_groups(const Sampling& sampling, double tolerance) {
  count_ = 0;
  visit_of_.resize(sampling.size());
  groups_.clear();
  for (const auto& [begin, end] : sampling.groups) {
    const Index first = count_;
    double start = 0;
    for (Index i = begin; i < end; ++i) {
      if (i == begin || sampling.times[i] - start > tolerance) {
        start = sampling.times[i];
        ++count_;
      }
      visit_of_[i] = count_ - 1;
    }
    groups_.push_back({first, count_});
  }
}

void Visits::find_across_groups(const Sampling& sampling, double tolerance) {
  std::vector<Index> order(sampling.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return sampling.times[i]; });
  count_ = 0;
  visit_of_.resize(sampling.size());
  double start = 0;
  for (const Index i : order) {
    if (count_ == 0 || sampling.times[i] - start > tolerance) {
      start = sampling.times[i];
      ++count_;
    }
    visit_of_[i] = count_ - 1;
  }
}

void Visits::weigh(const Whitening& whitening) {
  if (!has_replicates()) return;
  weights_ = whitening.scale();
  means(weights_.data());
  for (double& each : means_) each = 1 / std::sqrt(each);
  for (std::size_t i = 0; i < weights_.size(); ++i) weights_[i] *= means_[visit_of_[i]];
}

const double* Visits::means(const double* values) {
  if (!has_replicates()) return values;
  means_.assign(count_, 0);
  for (std::size_t i = 0; i < weights_.size(); ++i) means_[visit_of_[i]] += weights_[i] * values[i];
  return means_.data();
}

double Visits::squares_in_group(const double* values, IndexRange group) const {
  double squares = 0;
  double mean = 0;
  for (Index i = group.begin; i < group.end; ++i) {
    mean += weights_[i] * values[i];
    if (i + 1 < group.end && visit_of_[i + 1] == visit_of_[i]) continue;
    squares += mean * mean;
    mean = 0;
  }
  return squares;
}

}  // namespace tsextend
