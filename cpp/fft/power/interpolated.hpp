// Computes the spectrum at a length n with a large prime factor, by interpolation from an FFT of a
// longer length N with small factors. This is a type 2 non-uniform FFT (Dutt and Rokhlin, "Fast
// Fourier transforms for nonequispaced data", 1993).
//
// Smoothing a spectrum by a kernel K multiplies the series by the kernel's transform. So the series
// is first divided by that transform, and padded with zeros. With Y the FFT of the result,
//
//   |X_k| = |sum over j of K(j - k N / n) Y_j|,
//
// apart from a small aliasing error. The terms of that sum are called taps. This takes half the
// operations of Bluestein's algorithm.
#pragma once

#include <memory>

#include "fft/power/band_power.hpp"

namespace tsextend {

struct Oversampling {
  Index length;  // the padded length N, or 0 if none is cheaper than `rival_cost`
  double cost;
};

// Returns the cheapest padded length. `rival_cost` is the cost of the best other method.
Oversampling choose_oversampling(const PowerProblem& problem, Planner& planner, double rival_cost);

// `padded` must be from 1.5 to 2 times the length.
std::unique_ptr<BandPower> make_interpolated(const PowerProblem& problem, Index padded,
                                             Planner& planner);

}  // namespace tsextend
