#include "cycle/checks/spread.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/normal_scores.hpp"

namespace tsextend {
namespace {

void centre_within_groups(const Sampling& sampling, double* values) {
  for (const auto& [begin, end] : sampling.groups) {
    const double* constant = &sampling.polynomials[begin];
    add_multiple(values + begin, -dot(values + begin, constant, end - begin), constant, end - begin);
  }
}

}  // namespace

void SpreadCheck::begin(const WaveFit& cycle) {
  const Sampling& sampling = cycle.design().sampling;
  const Index n = sampling.size();
  const auto count = static_cast<double>(n);
  regressors_.reset(n);
  const auto add = [&](const double* values, double factor) {
    double* column = regressors_.next();
    for (Index i = 0; i < n; ++i) column[i] = factor * values[i];
    centre_within_groups(sampling, column);
    regressors_.add(1e-6 * count);
  };
  add(cycle.cosines(), 1);
  add(cycle.sines(), 1);
  add(sampling.times.data(), 1 / sampling.span);
  const Metric& metric = cycle.metric();
  if (!metric.is_plain() && !metric.has_lag()) add(metric.scale().data(), std::sqrt(count));
}

double SpreadCheck::score(const Sampling& sampling, const double* residuals) {
  // In mean sizes. One outlier can then not decide the test.
  constexpr double kLargestSize = 4;
  const Index n = sampling.size();
  const auto count = static_cast<double>(n);
  sizes_.resize(n);
  double mean_square = 0;
  for (const auto& [begin, end] : sampling.groups) {
    double total = 0;
    Index positive = 0;
    for (Index i = begin; i < end; ++i) {
      total += std::abs(residuals[i]);
      positive += residuals[i] > 0 ? 1 : 0;
    }
    const auto size = static_cast<double>(end - begin);
    const double inverse = total > 1e-10 ? size / total : 0;
    const double mean_sign = 2 * static_cast<double>(positive) / size - 1;
    for (Index i = begin; i < end; ++i) {
      const double residual = std::clamp(residuals[i] * inverse, -kLargestSize, kLargestSize);
      sizes_[i] = std::abs(residual) - mean_sign * residual;
    }
    mean_square += dot(residuals + begin, residuals + begin, end - begin) * inverse * inverse / count;
  }
  // For normal noise, the mean square is pi / 2 squared mean sizes, give or take 0.84 / sqrt(n).
  has_heavy_tails_ = mean_square > 1.57 + 0.4 / std::sqrt(count);
  centre_within_groups(sampling, sizes_.data());

  double explained = 0;
  for (Index j = 0; j < regressors_.count(); ++j)
    explained += std::pow(dot(sizes_.data(), regressors_[j], n), 2);
  if (explained < kLeastSpreadVariation * kLeastSpreadVariation * count) return 0;
  const double all = dot(sizes_.data(), sizes_.data(), n);
  const auto added = static_cast<double>(regressors_.count());
  const double left = count - static_cast<double>(sampling.groups.size()) - added;
  // With few degrees of freedom, residuals mirror each other and their sizes say nothing.
  return count < static_cast<double>(2 * sampling.terms + 10)
             ? 0
             : added_terms_score(all, all - explained, added, left);
}

}  // namespace tsextend
