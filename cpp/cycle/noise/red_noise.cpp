#include "cycle/noise/red_noise.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {

// The first timescale is so short that the noise is white to nine digits. The others are evenly
// spaced in their logs, from a quarter of the lowest decile of the steps to the whole span.
RedNoise::RedNoise(const Design& design) {
  const Sampling& sampling = design.sampling;
  const std::vector<double>& times = sampling.times;
  std::vector<double> steps;
  for (const auto [begin, end] : sampling.groups) {
    for (Index i = begin + 1; i < end; ++i) steps.push_back(times[i] - times[i - 1]);
  }
  std::ranges::sort(steps);
  const double shortest = steps[steps.size() / 10] / 4;
  const auto degrees = static_cast<double>(design.size() - design.baseline().count());
  std::vector<double> scale(design.size(), 1);
  std::vector<double> lag(design.size(), 0);
  for (Index k = 0; k < kTimescales; ++k, check_interrupt()) {
    auto& [timescale, whitening, penalty] = grid_[k];
    const double fraction = static_cast<double>(k - 1) / (kTimescales - 2);
    timescale = k == 0 ? steps[0] / 20 : shortest * std::pow(sampling.span / shortest, fraction);
    for (const auto [begin, end] : sampling.groups) {
      for (Index i = begin + 1; i < end; ++i) {
        const double decay = (times[i] - times[i - 1]) / timescale;
        scale[i] = 1 / std::sqrt(-std::expm1(-2 * decay));
        lag[i] = std::exp(-decay) * scale[i];
      }
    }
    whitening.assign(scale, lag, design.baseline());
    penalty = std::exp(whitening.log_determinant() / degrees);
  }
}

NoiseFit RedNoise::fit(const double* values, const double* /*inverse_errors*/, Whitening& /*own*/,
                       double* scratch) const {
  std::array<double, kTimescales> known{};
  const auto misfit = [&](Index k) {
    if (known[k] != 0) return known[k];
    const Whitening& whitening = grid_[k].whitening;
    whitening.whiten(values, scratch);
    return known[k] = grid_[k].penalty * (sum_of_squares(scratch, whitening.size()) -
                                          whitening.baseline().explained(scratch));
  };
  Index best = 0;
  for (Index half = kTimescales / 2; half > 0; half /= 2) {
    if (misfit(best + half) < misfit(best + half - 1)) best += half;
  }
  return {&grid_[best].whitening, best};
}

}  // namespace tsextend
