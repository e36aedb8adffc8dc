// From the power at the trial frequencies to the frequency that is reported.
//
// The highest peak is not always the one to report. Three rules prefer another that fits about as
// well: a multiple of its frequency, a peak that one of its upper harmonics stands in for, and an
// alias with a longer period. docs/methods.md gives the reasons.
#pragma once

#include <span>

#include "cycle/power/local_basis.hpp"

namespace tsextend {

struct ChosenFrequency {
  double frequency;
  double rival;  // an unrelated frequency that fits about as well, or NaN
};

// `power` is that of the `tested` residuals, and `best` the number of its highest trial frequency.
// Those choose the peak, and the residuals of the `values` then give its exact place.
ChosenFrequency choose_frequency(const Design& design, const Residuals& tested,
                                 const Residuals& values, std::span<const double> power, Index best,
                                 LocalBasis& basis);

}  // namespace tsextend
