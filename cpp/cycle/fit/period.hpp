// Chooses the frequency to report, from the power at the trial frequencies.
//
// The highest peak is not always the true one. With H harmonics, a period of k times the true one
// fits as well, for any k up to H. And aliases, which are frequencies that the times can hardly
// tell apart, fit about equally. So three rules may prefer another peak: a multiple of the
// frequency, a peak that one of its upper harmonics stands in for, or an alias with a longer
// period. Each weighs the evidence against the other peak,
//
//   (degrees of freedom) x log((1 - its power) / (1 - the highest power)),
//
// which is twice the log of the likelihood ratio. docs/methods.md has a table of the limits.
#pragma once

#include <span>

#include "cycle/periodogram/sinusoid_basis.hpp"

namespace tsextend {

enum class Rival : std::uint8_t { kSought, kIgnored };

struct ChosenFrequency {
  double frequency;
  double rival;  // an unrelated frequency that fits about as well, or NaN
};

// `power` is the periodogram of the `tested` residuals, and `best` is the number of its highest
// trial frequency. Those choose the peak. The residuals of the `values`, which differ if ranks are
// tested, then give its exact frequency.
ChosenFrequency choose_frequency(const Design& design, const Residuals& tested,
                                 const Residuals& values, std::span<const double> power, Index best,
                                 SinusoidBasis& basis, Rival rival = Rival::kSought);

}  // namespace tsextend
