// Computes a few frequencies of a real series by direct sums. Times t and n - t share a cosine and
// have opposite sines, which halves the products. With w = exp(-2 pi i k t / n) and 0 < t < n / 2,
//
//   X_k = x_0 + (-1)^k x_(n/2) + sum of (x_t + x_(n-t)) Re w + i (x_t - x_(n-t)) Im w,
//
// where the second term is present only if n is even.
#pragma once

#include <memory>

#include "fft/power/band_power.hpp"

namespace tsextend {

// Returns the cost in the planner's units. It is infinite for complex series, or if the table of
// weights would take too much memory.
double narrow_band_cost(const PowerProblem& problem);

std::unique_ptr<BandPower> make_narrow_band(const PowerProblem& problem);

}  // namespace tsextend
