// Sinusoids at a few frequencies, evaluated directly at each time.
#pragma once

#include <complex>
#include <span>

namespace tsextend {

// Writes cos(2 pi f t) and sin(2 pi f t) for each time t.
void sinusoid_at(std::span<const double> times, double frequency, double* cosines, double* sines);

// Writes the sum of w_t exp(2 pi i f t) over the times, for each frequency f. If `weights` is null,
// each weight is 1 / n. The modulus of the sum is then the spectral window (Deeming, "Fourier
// analysis with unequally-spaced data", 1975).
void fourier_sums(std::span<const double> times, const double* weights,
                  std::span<const double> frequencies, std::complex<double>* out);

// Measures how well two frequencies stand in for each other at these times, from 0 to 1. It is the
// higher of the spectral window at their difference and at their sum.
double aliasing(std::span<const double> times, double one, double other);

}  // namespace tsextend
