#include "cycle/periodogram/periodogram.hpp"

#include <algorithm>

namespace tsextend {

CyclePeriodogram::CyclePeriodogram(const Design& design, SinusoidBasis& basis)
    : design_(design), basis_(basis), power_(design.trials.count + kDoubleLanes) {
  for (Index i = 0; i < design.trials.count && !design.parts.known_frequencies.empty(); ++i) {
    if (!design.is_tried(i)) untried_.push_back(i);
  }
  if (!design.trials.is_grid()) return;
  const auto harmonics = static_cast<double>(design.harmonics);
  const double by_qr = static_cast<double>(design.size() * design.trials.count) * harmonics *
                       (1 + harmonics + static_cast<double>(design.baseline().layers()));
  if (grid_.emplace(design).nanoseconds() > by_qr) grid_.reset();
}

template <class Number, class Product>
Doubles CyclePeriodogram::weighted_sum(Number number, Product product) const {
  Doubles sum{};
  for (Index k = 0; k < design_.harmonics; ++k) {
    const Doubles cosine = product(2 * k);
    const Doubles sine = product(2 * k + 1);
    sum += (cosine * cosine + sine * sine) *
           lanes_of([&](Index i) { return weights_[number(i) * design_.harmonics + k]; });
  }
  return sum;
}

std::span<const double> CyclePeriodogram::compute_weighted(const double* u, const float* weights) {
  weights_ = weights;
  return run({&design_.uniform, u});
}

std::span<const double> CyclePeriodogram::compute(const Residuals& residuals) {
  weights_ = nullptr;
  return run(residuals);
}

void CyclePeriodogram::flush(const Residuals& residuals) {
  if (waiting_.empty()) return;
  basis_.build(design_, *residuals.whitening, frequencies_at(design_.trials, waiting_));
  const auto number = [&](Index i) { return waiting_[std::min(i, std::ssize(waiting_) - 1)]; };
  const Doubles power =
      weights_ == nullptr
          ? basis_.power(residuals.z)
          : weighted_sum(number, [&](Index j) { return basis_.along(j, residuals.z); });
  for (Index i = 0; i < std::ssize(waiting_); ++i) power_[waiting_[i]] = power[i];
  waiting_.clear();
}

void CyclePeriodogram::queue_for_qr(const Residuals& residuals, Index number) {
  if (!design_.is_tried(number)) return;
  waiting_.push_back(number);
  if (waiting_.size() == kDoubleLanes) flush(residuals);
}

std::span<const double> CyclePeriodogram::run(const Residuals& residuals) {
  const Index count = design_.trials.count;
  waiting_.clear();
  if (grid_ && residuals.whitening->is_diagonal()) {
    // The normal equations may lose three of their sixteen digits, which keeps ties within their
    // tolerance.
    const double limit = 1e3 * design_.least_inflation();
    grid_->start(residuals);
    for (Index first = 0; first < count; first += kDoubleLanes) {
      const auto [power, variance_inflation] = grid_.value().solve(first);
      const auto number = [&](Index i) { return std::min(first + i, count - 1); };
      const auto product = [&](Index j) { return grid_.value().equations().coefficient(j); };
      store(&power_[first], weights_ == nullptr ? smaller(power, splat<Doubles>(1))
                                                : weighted_sum(number, product));
      if (!any(!(variance_inflation < limit))) continue;
      for (Index i = 0; i < std::min<Index>(kDoubleLanes, count - first); ++i) {
        if (!(variance_inflation[i] < limit)) queue_for_qr(residuals, first + i);
      }
    }
  } else {
    for (Index number = 0; number < count; ++number) queue_for_qr(residuals, number);
  }
  flush(residuals);
  for (const Index number : untried_) power_[number] = 0;
  return {power_.data(), static_cast<std::size_t>(count)};
}

}  // namespace tsextend
