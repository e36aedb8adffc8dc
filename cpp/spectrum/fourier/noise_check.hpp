// Tells correlation that a cycle causes from correlation in the noise, for the report's advice.
#pragma once

#include "base/series/observations.hpp"
#include "spectrum/fourier/periodogram.hpp"

namespace tsextend {

// Whether a real, standardised series keeps a strong lag-1 autocorrelation, of the sign of its own,
// once the sinusoid at its peak is taken off. `periodogram` holds its transform.
bool has_correlated_noise(const Observations& series, double autocorrelation,
                          const Periodogram& periodogram, Index peak);

}  // namespace tsextend
