// Markov chains for rare-event sampling, each of which follows |sum of z_t exp(-2 pi i k t / m)|^2
// at one Fourier index k.
#pragma once

#include <memory>

#include "engine/rare/chains.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

// Term 0 is at Fourier index `first`. The series must outlive the chains.
std::unique_ptr<Chains> make_fourier_chains(const ExchangeableSeries& prepared, Index first);

}  // namespace tsextend
