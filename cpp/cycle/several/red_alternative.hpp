// Measures how well red noise could explain what a search under white noise takes for cycles.
//
// Several slow cycles can imitate red noise so well that their residuals look white, and no check
// of those residuals would then warn the user. So each step of the search also records how much
// better than white noise a red-noise model fits the values that it tests.
#pragma once

#include "cycle/model/sampling.hpp"

namespace tsextend {

// Returns twice the log of the likelihood ratio between the best of a coarse grid of red-noise
// models and white noise, for residuals `z`.
double red_noise_gain(const Sampling& sampling, const double* z);

}  // namespace tsextend
