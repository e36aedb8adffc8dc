// Decides whether a correlation in the noise is large enough to distort a test, and so to be worth
// a note. A long series shows with certainty even correlations that do no harm.
//
// A small lag-1 autocorrelation r raises the spectrum of the noise by a factor of up to
// (1 + r) / (1 - r), which is about 1 + 2 r. The highest of M independent powers, each exponential
// with mean 1, has its 5% critical value near c = ln(20 M). A power with mean 1 + 2 r exceeds c
// about exp(2 r c) times as often. So the harm depends on the product r c, and the least harmful
// correlation falls as the search grows.
#pragma once

#include <cmath>

namespace tsextend {

// At one frequency, this lag-1 autocorrelation doubles the rate of false alarms.
inline constexpr double kHarmfulAtLagOne = 0.12;

// The limit is lower where the measure shows only part of a correlation that is spread over several
// lags, because their effects add up.
inline constexpr double kHarmfulAtSeveralLags = 0.05;

// `least` is the least correlation that harms a test of one frequency, and `trials` is the number
// of independent frequencies that the test searches.
inline bool is_harmful(double correlation, double least, double trials) {
  return std::abs(correlation) * std::log(20 * trials) >= least * std::log(20.0);
}

}  // namespace tsextend
