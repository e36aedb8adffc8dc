#include "cycle/checks/spread.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/normal_scores.hpp"

namespace tsextend {
namespace {

// A regressor with a mean of 1 is used only if its variance is at least this.
constexpr double kLeastVariance = 0.04;

void centre_within_groups(const Sampling& sampling, double* values) {
  for (const auto& [begin, end] : sampling.groups) {
    const double mean =
        std::reduce(values + begin, values + end) / static_cast<double>(end - begin);
    for (Index i = begin; i < end; ++i) values[i] -= mean;
  }
}

}  // namespace

// A value's isolation is the distance to the nearest other time, divided by the number of values at
// its own time.
void SpreadCheck::find_isolation(const Sampling& sampling) {
  const Index n = sampling.size();
  const std::vector<double>& times = sampling.times;
  isolation_.reset(n);
  double* isolation = isolation_.next();
  for (const auto& [begin, end] : sampling.groups) {
    for (Index first = begin, last = begin; first < end; first = last) {
      while (last < end && times[last] == times[first]) ++last;
      const double before = first > begin ? times[first] - times[first - 1] : sampling.span;
      const double after = last < end ? times[last] - times[first] : sampling.span;
      std::fill(isolation + first, isolation + last,
                std::min(before, after) / static_cast<double>(last - first));
    }
  }
  // A few very isolated values must not decide the test.
  const double mean = std::accumulate(isolation, isolation + n, 0.0) / static_cast<double>(n);
  for (Index i = 0; i < n; ++i) isolation[i] = std::min(isolation[i] / mean, 3.0);
  centre_within_groups(sampling, isolation);
  isolation_.add(kLeastVariance * static_cast<double>(n));
}

void SpreadCheck::begin(const WaveFit& cycle) {
  const Sampling& sampling = cycle.design().sampling;
  if (design_ != cycle.shared_design()) find_isolation(sampling);
  design_ = cycle.shared_design();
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
  const Whitening& whitening = cycle.whitening();
  if (!whitening.is_uniform() && whitening.is_diagonal())
    add(whitening.scale().data(), std::sqrt(count));

  leverage_.reset(n);
  if (!whitening.is_uniform() || cycle.rank() == 0) return;
  double* leverage = leverage_.next();
  std::fill_n(leverage, n, 0);
  const double to_mean_of_one = count / static_cast<double>(cycle.rank());
  for (Index j = 0; j < cycle.design().columns(); ++j) {
    const double* column = cycle.column(j);
    for (Index i = 0; i < n; ++i) leverage[i] += to_mean_of_one * column[i] * column[i];
  }
  centre_within_groups(sampling, leverage);
  leverage_.add(kLeastVariance * count);
}

double SpreadCheck::score(const Design& design, const double* residuals) {
  const Sampling& sampling = design.sampling;
  // Residuals are clipped at this many times their mean size, so that one outlier cannot decide the
  // test.
  constexpr double kLargestSize = 4;
  const Index n = sampling.size();
  const auto count = static_cast<double>(n);
  sizes_.resize(n);
  clipped_.resize(n);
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
      clipped_[i] = std::clamp(residuals[i] * inverse, -kLargestSize, kLargestSize);
      sizes_[i] = std::abs(clipped_[i]) - mean_sign * clipped_[i];
    }
    mean_square += sum_of_squares(residuals + begin, end - begin) * inverse * inverse / count;
  }
  // For normal noise, the mean square is pi / 2 squared mean sizes, give or take 0.84 / sqrt(n).
  has_heavy_tails_ = mean_square > 1.57 + 0.4 / std::sqrt(count);
  centre_within_groups(sampling, sizes_.data());
  // What the sizes still share with the residuals is a change of level, and not of spread.
  centre_within_groups(sampling, clipped_.data());
  const double squares = sum_of_squares(clipped_.data(), n);
  if (!(squares > 0)) return 0;
  add_multiple(sizes_.data(), -dot(sizes_.data(), clipped_.data(), n) / squares, clipped_.data(),
               n);

  // With few degrees of freedom, residuals mirror each other and their sizes say nothing.
  if (n < 2 * design.baseline().count() + 10) return 0;
  const double all = sum_of_squares(sizes_.data(), n);
  const auto score_of = [&](const OrthonormalColumns& columns) {
    const double explained = columns.explained(sizes_.data());
    if (explained < kLeastSpreadVariation * kLeastSpreadVariation * count) return 0.0;
    const auto added = static_cast<double>(columns.count());
    const double left = count - static_cast<double>(sampling.groups.size()) - added;
    return added_terms_score(all, all - explained, added, left);
  };
  double highest = score_of(regressors_);
  for (const OrthonormalColumns* column : {&leverage_, &isolation_}) {
    // Each further try costs a little, so that chance alone gives no more notes.
    if (column->count() > 0 && dot(sizes_.data(), (*column)[0], n) > 0)
      highest = std::max(highest, score_of(*column) - 0.1);
  }
  return highest;
}

}  // namespace tsextend
