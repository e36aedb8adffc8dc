// The Fourier intensity and the permutation-spectrum test (O'Neill, arXiv:2109.05798). For n
// standardised values z_t in a series of length m, the intensity at Fourier frequency k / m is
//
//   I_k = |sum over the observed t of z_t exp(-2 pi i k t / m)| / sqrt(n).
//
// The test compares the largest intensity in a band with that of random permutations of the values.
// Results go into the caller's arrays, with one series in each row. NaN marks a gap.
#pragma once

#include "base/series/view.hpp"
#include "engine/run/engine.hpp"
#include "spectrum/fourier/options.hpp"

namespace tsextend {

struct IntensityOptions {
  bool centred;
  bool scaled;
  Index frequencies;  // the number of Fourier frequencies to return, from 0 on
};

// A series that has no values, or that cannot be scaled, gives a row of NaN.
void intensity(const SeriesView& x, const IntensityOptions& options, double* out);

// Returns how many draws it has put in the null distribution.
Index spectrum_test(const SeriesView& x, const SpectrumOptions& options, const DrawOptions& draws,
                    const SpectrumOutputs& out, const CountOutputs& counts);

}  // namespace tsextend
