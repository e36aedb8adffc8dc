// The options of the spectrum test, and its outputs other than the engine's counts.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "arma/model/models.hpp"
#include "fft/band.hpp"

namespace tsextend {

// With neither kind of noise model, the values are tested as they are.
struct SpectrumOptions {
  Band band;
  std::optional<Models> known_noise;
  std::optional<Index> fitted_order;
};

// The caller's arrays, with an element for each series.
struct SpectrumOutputs {
  Index* observed;
  // The Fourier index of the largest intensity.
  Index* peak;
  Index* stride;         // the greatest common divisor of the distances between observed values
  double* misfit_score;  // see NoiseMisfit
  double* misfit_correlation;
  double* outlier;        // the position of a gross outlier under a noise model, or NaN
  std::uint8_t* failure;  // see FailureReason
  double* fitted;         // the `fitted_order` AR coefficients of each series

  std::span<double> intensity;  // empty unless there is a single series
};

}  // namespace tsextend
