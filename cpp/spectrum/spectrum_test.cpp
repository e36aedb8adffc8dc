#include "spectrum/spectrum.hpp"

#include "spectrum/fourier/maximum.hpp"

namespace tsextend {

Index spectrum_test(const SeriesView& x, const SpectrumOptions& options, const DrawOptions& draws,
                    const SpectrumOutputs& out, const CountOutputs& counts) {
  FourierMaximum statistic(x, options, out);
  return count_permutations(statistic, draws, counts);
}

}  // namespace tsextend
