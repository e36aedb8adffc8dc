// The cycles that a search has already found, as columns of the baseline for its next test.
//
// A cycle contributes its cosines and sines, and also the derivative of its wave by its frequency.
// That last column absorbs the error of the estimated frequency to first order. Without it, the
// small error in the frequency of a strong cycle would appear as a second cycle beside it.
#pragma once

#include <span>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/model/sampling.hpp"
#include "cycle/model/wave.hpp"

namespace tsextend {

struct KnownCycle {
  // Writes the cosine of harmonic k at each time, and then its sine.
  void write_harmonic(const Sampling& sampling, Index k, double* out) const;

  // Writes the derivative of the wave by the number of its cycles in the span of the times.
  void write_derivative(const Sampling& sampling, double* out) const;

  double frequency;
  // The harmonics that are fitted, from 1 up. One is left out if it cannot be resolved from a
  // harmonic of an earlier cycle, and its coefficients are then 0.
  std::vector<Index> harmonics;
  Wave wave;
};

// Returns the frequencies of all the harmonics that are fitted.
std::vector<double> fitted_frequencies(std::span<const KnownCycle> cycles);

void add_known_cycles(const Sampling& sampling, std::span<const KnownCycle> cycles,
                      OrthonormalColumns& baseline);

}  // namespace tsextend
