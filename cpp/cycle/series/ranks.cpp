#include "cycle/series/ranks.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {

void Ranker::sort(const std::vector<double>& values, Stretch group) {
  sorted_.clear();
  for (Index i = group.begin; i < group.end; ++i) sorted_.emplace_back(values[i], i);
  std::ranges::sort(sorted_);
  checkpoint();
}

// Values within `tolerance` of each other share their mean rank.
void Ranker::rank(const Sampling& sampling, const std::vector<double>& values, double tolerance) {
  ranks_.resize(values.size());
  for (const Stretch& group : sampling.groups) {
    sort(values, group);
    for (Index first = 0, end = 0; first < group.size(); first = end) {
      while (end < group.size() && sorted_[end].first - sorted_[first].first <= tolerance) ++end;
      for (Index i = first; i < end; ++i)
        ranks_[sorted_[i].second] = static_cast<double>(first + end + 1) / 2;
    }
  }
}

// Of the variance of n ranks, the share sum(c^3 - c) / (n^3 - n) comes from the order within ties
// of c values each. If all of it followed one cycle, it would add n times that share to a
// chi-squared statistic. Up to a quarter, that is harmless.
bool Ranker::has_many_ties(const Sampling& sampling) {
  const auto cubic = [](Index count) { return std::pow(count, 3) - static_cast<double>(count); };
  double of_ties = 0;
  double of_all = 0;
  for (const Stretch& group : sampling.groups) {
    work_.assign(given_.begin() + group.begin, given_.begin() + group.end);
    std::ranges::sort(work_);
    for (Index first = 0, end = 0; first < group.size(); first = end) {
      while (end < group.size() && work_[end] == work_[first]) ++end;
      if (end > first + 1) of_ties += cubic(end - first);
    }
    of_all += cubic(group.size());
  }
  return static_cast<double>(sampling.size()) * of_ties > 0.25 * of_all;
}

// Least-squares residuals hold no trend. Their ranks hold a clear one only if outliers have drawn
// the fit away from the other values.
bool Ranker::holds_a_trend(const Sampling& sampling, const NullFit& of_ranks) const {
  double about_means = dot(ranks_.data(), ranks_.data(), sampling.size());
  for (const Stretch& group : sampling.groups) {
    const auto size = static_cast<double>(group.size());
    about_means -= size * (size + 1) * (size + 1) / 4;
  }
  const auto n = static_cast<double>(sampling.size());
  const double left = of_ranks.norm * of_ranks.norm * n;
  const auto added = static_cast<double>(sampling.terms - std::ssize(sampling.groups));
  const double degrees = n - static_cast<double>(sampling.terms);
  return left < 0.9 * about_means && added_terms_score(about_means, left, added, degrees) > 2;
}

// Writes the smoothed ranks of residuals_, and returns their mean slope against the residuals. The
// width h is twice the median distance from the median, of the values that do not tie with it.
double Ranker::smooth_ranks(Stretch group) {
  const Index size = group.size();
  sort(residuals_, group);
  const auto [median, middle] = sorted_[size / 2];
  work_.clear();
  for (const auto& [residual, i] : sorted_) {
    if (given_[i] != given_[middle]) work_.push_back(std::abs(residual - median));
  }
  std::ranges::nth_element(work_, work_.begin() + std::ssize(work_) / 2);
  const double width = work_.empty() ? 0 : 2 * work_[work_.size() / 2];
  if (!(width > 0)) {
    std::fill_n(&ranks_[group.begin], size, 0);
    return 0;
  }
  double near_pairs = 0;
  double sum = 0;  // over the residuals from `low` up to `high`, less the current one
  double current = 0;
  for (Index place = 0, low = 0, high = 0; place < size; ++place) {
    const auto [residual, i] = sorted_[place];
    for (; low < high && sorted_[low].first <= residual - width; ++low)
      sum -= sorted_[low].first - current;
    sum = low == high ? 0 : sum - static_cast<double>(high - low) * (residual - current);
    current = residual;
    for (; high < size && (high <= place || sorted_[high].first < residual + width); ++high)
      sum += sorted_[high].first - current;
    ranks_[i] = (static_cast<double>(low - (size - high)) - sum / width) / 2;
    near_pairs += static_cast<double>(high - low);
  }
  return near_pairs / static_cast<double>(size) / (2 * width);
}

// By Newton's method, until the trend explains a negligible share of the smoothed ranks. Ranks say
// nothing about a level, so that stays as it was fitted.
void Ranker::refit_trend(const Metric& metric, Index trend, Stretch group) {
  constexpr int kMostSteps = 30;
  const Index size = group.size();
  const double* ranks = &ranks_[group.begin];
  for (int step = 0; step < kMostSteps; ++step) {
    const double slope = smooth_ranks(group);
    if (slope == 0) return;
    double explained = 0;
    for (Index degree = 1; degree <= trend; ++degree) {
      const double* polynomial = metric.baseline(degree) + group.begin;
      const double part = dot(ranks, polynomial, size);
      add_multiple(&residuals_[group.begin], -part / slope, polynomial, size);
      explained += part * part;
    }
    if (explained * static_cast<double>(size) < 0.01 * dot(ranks, ranks, size)) return;
  }
}

bool Ranker::fit(const SharedDesign& shared, const NullFit& of_values, double rounding,
                 NullFit& out) {
  const Sampling& sampling = shared.design.sampling;
  const Metric& metric = *of_values.metric;
  if (sampling.trend == 0 && metric.is_plain()) {
    rank(sampling, given_, 0);
    return out.fit(shared, ranks_.data(), nullptr, 0);
  }
  if (!has_many_ties(sampling)) {
    const double tolerance =
        (1e-14 + 4 * std::min(rounding, 1e-7)) * std::ranges::max(metric.scale()) / of_values.norm;
    rank(sampling, of_values.z, tolerance);
    const bool is_left = out.fit(shared, ranks_.data(), nullptr, 0);
    if (!holds_a_trend(sampling, out)) return is_left;
  }
  residuals_ = of_values.z;
  ranks_.resize(residuals_.size());
  for (const Stretch& group : sampling.groups) refit_trend(metric, sampling.trend, group);
  return out.fit(shared, ranks_.data(), nullptr, 0);
}

}  // namespace tsextend
