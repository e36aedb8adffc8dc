#include "cycle/series/ranks.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

constexpr int kMostSteps = 30;  // of Newton's method

// Whether a sum of squares is under a hundredth of the mean square of the ranks.
bool is_negligible(double explained, std::span<const double> ranks) {
  return explained * static_cast<double>(ranks.size()) <
         0.01 * sum_of_squares(ranks.data(), std::ssize(ranks));
}

}  // namespace

void Ranker::sort(const std::vector<double>& values, IndexRange block) {
  sorted_.clear();
  for (Index i = block.begin; i < block.end; ++i) sorted_.emplace_back(values[i], i);
  std::ranges::sort(sorted_);
  check_interrupt();
}

// Values within `tolerance` of each other share their mean rank.
void Ranker::rank(const Design& design, const std::vector<double>& values, double tolerance) {
  ranks_.resize(values.size());
  for (const IndexRange& block : design.blocks) {
    sort(values, block);
    for (Index first = 0, end = 0; first < block.size(); first = end) {
      while (end < block.size() && sorted_[end].first - sorted_[first].first <= tolerance) ++end;
      for (Index i = first; i < end; ++i)
        ranks_[sorted_[i].second] = static_cast<double>(first + end + 1) / 2;
    }
  }
}

// Returns whether ties matter. If the ties have c values each, the order within them makes up the
// fraction sum(c^3 - c) / (n^3 - n) of the variance of n ranks. If all of that followed one cycle,
// it would add n times that fraction to a chi-squared statistic. Up to a quarter, that is harmless.
bool Ranker::has_many_ties(const Design& design) {
  const auto cubic = [](Index count) { return std::pow(count, 3) - static_cast<double>(count); };
  double of_ties = 0;
  double of_all = 0;
  for (const IndexRange& block : design.blocks) {
    work_.assign(given_.begin() + block.begin, given_.begin() + block.end);
    std::ranges::sort(work_);
    for (Index first = 0, end = 0; first < block.size(); first = end) {
      while (end < block.size() && work_[end] == work_[first]) ++end;
      if (end > first + 1) of_ties += cubic(end - first);
    }
    of_all += cubic(block.size());
  }
  return static_cast<double>(design.size()) * of_ties > 0.25 * of_all;
}

// Least-squares residuals hold no trend. Their ranks hold a clear one only if outliers have drawn
// the fit away from the other values.
bool Ranker::holds_a_trend(const Design& design, const BaselineFit& of_ranks) const {
  double about_means = sum_of_squares(ranks_.data(), design.size());
  for (const IndexRange& block : design.blocks) {
    const auto size = static_cast<double>(block.size());
    about_means -= size * (size + 1) * (size + 1) / 4;
  }
  const auto n = static_cast<double>(design.size());
  const double left = of_ranks.norm * of_ranks.norm * n;
  const auto added = static_cast<double>(design.baseline().count() - std::ssize(design.blocks));
  const double degrees = n - static_cast<double>(design.baseline().count());
  return left < 0.9 * about_means && added_terms_score(about_means, left, added, degrees) > 2;
}

// Writes the smoothed ranks of residuals_, and returns their mean slope against the residuals. The
// width h is twice the median distance from the median, of the values that do not tie with it.
double Ranker::smooth_ranks(IndexRange block) {
  const Index size = block.size();
  sort(residuals_, block);
  const auto [median, middle] = sorted_[size / 2];
  work_.clear();
  for (const auto& [residual, i] : sorted_) {
    if (given_[i] != given_[middle]) work_.push_back(std::abs(residual - median));
  }
  std::ranges::nth_element(work_, work_.begin() + std::ssize(work_) / 2);
  const double width = work_.empty() ? 0 : 2 * work_[work_.size() / 2];
  if (!(width > 0)) {
    std::fill_n(&ranks_[block.begin], size, 0);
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

// Refits the trend by Newton's method, until it explains a negligible fraction of the smoothed
// ranks. Ranks say nothing about the intercept, which stays as it was. Returns the mean slope of
// the ranks.
double Ranker::refit_trend(const Design& design, const Whitening& whitening, IndexRange block) {
  const Index size = block.size();
  const double* ranks = &ranks_[block.begin];
  double slope = 0;
  for (int step = 0; step < kMostSteps; ++step) {
    slope = smooth_ranks(block);
    if (slope == 0) break;
    double explained = 0;
    for (Index layer = design.first_refitted_layer; layer < design.parts.first_regressor; ++layer) {
      const double* polynomial = whitening.baseline()[layer] + block.begin;
      const double part = dot(ranks, polynomial, size);
      add_multiple(&residuals_[block.begin], -part / slope, polynomial, size);
      explained += part * part;
    }
    if (is_negligible(explained, std::span(ranks, size))) break;
  }
  return slope;
}

// All blocks share the regressors, so each step of Newton's method for those follows a refit of
// every block's own trend.
void Ranker::refit_baseline(const Design& design, const Whitening& whitening) {
  const OrthonormalColumns& baseline = whitening.baseline();
  std::vector<double> slopes(design.blocks.size());
  for (int step = 0; step < kMostSteps; ++step) {
    for (std::size_t b = 0; b < slopes.size(); ++b)
      slopes[b] = refit_trend(design, whitening, design.blocks[b]);
    double explained = 0;
    for (Index layer = design.parts.first_regressor; layer < baseline.layers(); ++layer) {
      double slope = 0;
      for (std::size_t b = 0; b < slopes.size(); ++b)
        slope += slopes[b] *
                 sum_of_squares(baseline[layer] + design.blocks[b].begin, design.blocks[b].size());
      if (slope == 0) continue;
      const double part = dot(ranks_.data(), baseline[layer], design.size());
      add_multiple(residuals_.data(), -part / slope, baseline[layer], design.size());
      explained += part * part;
    }
    if (explained == 0 || is_negligible(explained, ranks_)) return;
  }
}

bool Ranker::fit(const SharedDesign& shared, const BaselineFit& of_values, double rounding,
                 BaselineFit& out) {
  const Design& design = shared.design;
  const auto fit_ranks = [&] { return out.fit(*shared.noise, ranks_.data(), nullptr, 0); };
  const Whitening& whitening = of_values.whitening();
  if (design.refitted_layers() == 0 && whitening.is_uniform()) {
    rank(design, given_, 0);
    return fit_ranks();
  }
  if (!has_many_ties(design)) {
    const double tolerance = (1e-14 + 4 * std::min(rounding, 1e-7)) *
                             std::ranges::max(whitening.scale()) / of_values.norm;
    rank(design, of_values.z, tolerance);
    const bool is_left = fit_ranks();
    if (!holds_a_trend(design, out)) return is_left;
  }
  residuals_ = of_values.z;
  ranks_.resize(residuals_.size());
  refit_baseline(design, whitening);
  return fit_ranks();
}

}  // namespace tsextend
