// The Fourier intensity of each series of a batch; spectrum.hpp defines it.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "base/runtime/parallel.hpp"
#include "spectrum/fourier/periodogram.hpp"
#include "spectrum/spectrum.hpp"

namespace tsextend {

void intensity(const SeriesView& x, const IntensityOptions& options, double* out) {
  const Dft dft(x.length(), x.is_complex());
  const Index rows = std::max<Index>(1, 8192 / x.length());
  const auto length = static_cast<double>(x.length());
  const Workload load{ceil_div(x.count(), rows), 20 * length * static_cast<double>(x.count()),
                      100 * length};
  parallel(load, [&](Tasks& tasks) {
    Periodogram periodogram(dft);
    Observations series;
    while (const auto task = tasks.next()) {
      for (Index i = *task * rows; i < std::min(x.count(), (*task + 1) * rows); ++i) {
        double* row = out + i * options.frequencies;
        series.read(x, i);
        const Scale scale = standardise(series, options.centred);
        if (series.count == 0 || (options.scaled && scale.size == 0)) {
          std::fill_n(row, options.frequencies, kMissing);
          continue;
        }
        periodogram.compute(series, series.values.data());
        polling_for(options.frequencies, [&](Index j) {
          row[j] = j == 0 && options.centred ? 0 : periodogram.intensity(j);
          if (options.scaled) return;
          row[j] = std::ldexp(row[j] * scale.size, scale.exponent);
          if (std::isinf(row[j])) {
            throw std::invalid_argument("the intensity of series " + std::to_string(x.number(i)) +
                                        " of x overflows; rescale x, or use scaled=True");
          }
        });
      }
    }
  });
}

}  // namespace tsextend
