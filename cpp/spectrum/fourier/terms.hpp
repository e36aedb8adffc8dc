// The squared moduli of the Fourier transform within a band, as the terms for rare-event sampling.
// The statistic is an intensity, |sum| / sqrt(n) over the n observed values, so a term is n times
// its square. The values are centred, and their squares sum to less than n.
#pragma once

#include <memory>

#include "engine/rare/terms.hpp"
#include "fft/band.hpp"
#include "fft/dft.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

// The series must outlive the terms.
std::unique_ptr<Terms> make_fourier_terms(const ExchangeableSeries& prepared, Band band,
                                          const Dft& dft);

}  // namespace tsextend
