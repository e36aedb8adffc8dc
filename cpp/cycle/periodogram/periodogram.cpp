#include "cycle/periodogram/periodogram.hpp"

#include <algorithm>

namespace tsextend {

CyclePeriodogram::CyclePeriodogram(const Design& design, const NoiseModel& noise,
                                   SinusoidBasis& basis)
    : design_(design), basis_(basis), power_(design.trials.count + kDoubleLanes) {
  if (!design.trials.is_grid()) return;
  const auto harmonics = static_cast<double>(design.harmonics);
  const double by_qr = static_cast<double>(design.size() * design.trials.count) * harmonics *
                       (1 + harmonics + static_cast<double>(design.baseline().layers()));
  if (grid_.emplace(design, noise.candidate(0)).nanoseconds() > by_qr) grid_.reset();
}

void CyclePeriodogram::flush(const Residuals& residuals) {
  if (waiting_.empty()) return;
  basis_.build(design_, *residuals.whitening, frequencies_at(design_.trials, waiting_));
  const Doubles power = basis_.power(residuals.z);
  for (Index i = 0; i < std::ssize(waiting_); ++i) power_[waiting_[i]] = power[i];
  waiting_.clear();
}

void CyclePeriodogram::queue_for_qr(const Residuals& residuals, Index number) {
  waiting_.push_back(number);
  if (waiting_.size() == kDoubleLanes) flush(residuals);
}

std::span<const double> CyclePeriodogram::compute(const Residuals& residuals) {
  const Index count = design_.trials.count;
  waiting_.clear();
  if (grid_) {
    // The normal equations may lose three of their sixteen digits, which keeps ties within their
    // tolerance. Under red noise they may lose six, because its whitening shrinks every slow
    // sinusoid, and because its draws never tie.
    const double limit =
        design_.least_inflation() * (residuals.whitening->is_diagonal() ? 1e3 : 1e6);
    grid_->start(residuals);
    for (Index first = 0; first < count; first += kDoubleLanes) {
      const auto [power, variance_inflation] = grid_.value().solve(first);
      store(&power_[first], smaller(power, splat<Doubles>(1)));
      if (!any(!(variance_inflation < limit))) continue;
      for (Index i = 0; i < std::min<Index>(kDoubleLanes, count - first); ++i) {
        if (!(variance_inflation[i] < limit)) queue_for_qr(residuals, first + i);
      }
    }
  } else {
    for (Index number = 0; number < count; ++number) queue_for_qr(residuals, number);
  }
  flush(residuals);
  return {power_.data(), static_cast<std::size_t>(count)};
}

}  // namespace tsextend
