// Computes the whole spectrum of a real series whose length p is a prime, where p - 1 has only
// small factors. With g a primitive root modulo p, and c any function of period p,
//
//   sum over t of x_t c(g^j t) = x_0 c(0) + sum over i of x_(g^i) c(g^(i+j)).
//
// So a transform of length p is a cyclic correlation of length p - 1, which takes two FFTs (Rader,
// "Discrete Fourier transforms when the number of data samples is prime", 1968).
//
// The Hartley transform H has c(t) = cos(2 pi t / p) + sin(2 pi t / p), which keeps the correlation
// real, and the power is (H(k)^2 + H(-k)^2) / 2. A Hartley transform is also its own inverse, so
// one forward FFT serves in both directions.
#pragma once

#include <memory>

#include "fft/power/band_power.hpp"

namespace tsextend {

// Returns the cost in the planner's units, which is infinite if the method does not apply.
double rader_cost(const PowerProblem& problem, Planner& planner);

std::unique_ptr<BandPower> make_rader(Index prime, Planner& planner);

}  // namespace tsextend
