#include "cycle/power/periodogram.hpp"

#include <algorithm>

namespace tsextend {

CyclePeriodogram::CyclePeriodogram(const Design& design, bool has_lag, LocalBasis& basis)
    : design_(design), basis_(basis), power_(design.trials.count + kDoubleLanes) {
  if (!design.trials.is_grid()) return;
  const auto harmonics = static_cast<double>(design.harmonics);
  const double slowly = static_cast<double>(design.size() * design.trials.count) * harmonics *
                        (2 + harmonics + static_cast<double>(design.sampling.trend));
  if (grid_.emplace(design, has_lag).nanoseconds() > slowly) grid_.reset();
}

void CyclePeriodogram::flush(const Residuals& residuals) {
  if (waiting_.empty()) return;
  basis_.build(design_, *residuals.metric, frequencies_at(design_.trials, waiting_));
  const Doubles power = basis_.power(residuals.z);
  for (Index i = 0; i < std::ssize(waiting_); ++i) power_[waiting_[i]] = power[i];
  waiting_.clear();
}

void CyclePeriodogram::take_slowly(const Residuals& residuals, Index number) {
  waiting_.push_back(number);
  if (waiting_.size() == kDoubleLanes) flush(residuals);
}

std::span<const double> CyclePeriodogram::compute(const Residuals& residuals) {
  const Index count = design_.trials.count;
  waiting_.clear();
  if (grid_) {
    // The normal equations lose so many of sixteen digits at most. Whitening red noise takes most
    // of a slow cycle away, and its draws do not tie.
    const double limit = design_.least_amplification() * (residuals.metric->has_lag() ? 1e6 : 1e3);
    grid_->start(residuals);
    for (Index first = 0; first < count; first += kDoubleLanes) {
      const auto [power, amplification] = grid_.value().solve(first);
      store(&power_[first], smaller(power, splat<Doubles>(1)));
      if (!any(!(amplification < limit))) continue;
      for (Index i = 0; i < std::min<Index>(kDoubleLanes, count - first); ++i) {
        if (!(amplification[i] < limit)) take_slowly(residuals, first + i);
      }
    }
  } else {
    for (Index number = 0; number < count; ++number) take_slowly(residuals, number);
  }
  flush(residuals);
  return {power_.data(), static_cast<std::size_t>(count)};
}

}  // namespace tsextend
