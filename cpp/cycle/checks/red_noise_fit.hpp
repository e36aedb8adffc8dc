// Tests whether the fitted red noise describes the residuals of a cycle. If it does, the whitened
// residuals are uncorrelated, which the Ljung-Box test checks at up to seven lags within each
// group.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/normal_scores.hpp"
#include "base/series/harmful_correlation.hpp"
#include "base/simd/dot.hpp"
#include "cycle/model/design.hpp"

namespace tsextend {

// Takes the residuals of the cycle, whitened by the red noise that fits them best. Returns a normal
// deviate, or 0 if their autocorrelations are all too weak to matter.
inline double red_noise_score(const Design& design, const double* whitened) {
  constexpr Index kLags = 7;
  const Sampling& sampling = design.sampling;
  const Index n = sampling.size();
  const double variance = sum_of_squares(whitened, n) / static_cast<double>(n);
  std::array<double, kLags> deviates{};
  Index lags = 0;
  double strongest = 0;
  for (; lags < std::min(kLags, n / 3) && variance > 0; ++lags) {
    double products = 0;
    double pairs = 0;
    for (const IndexRange& group : sampling.groups) {
      const Index count = group.size() - lags - 1;
      if (count <= 0) continue;
      products += dot(whitened + group.begin, whitened + group.begin + lags + 1, count);
      pairs += static_cast<double>(count);
    }
    if (pairs < 3) break;
    // Taking the groups' means off makes independent values correlate negatively.
    const double correlation = products / pairs / variance +
                               static_cast<double>(sampling.groups.size()) / static_cast<double>(n);
    deviates[lags] = std::sqrt(pairs) * correlation;
    strongest = std::max(strongest, std::abs(correlation));
  }
  if (!is_harmful(strongest, kHarmfulAtSeveralLags, design.independent_trials())) return 0;
  return whiteness_score(std::span(deviates).first(lags), 1);
}

}  // namespace tsextend
