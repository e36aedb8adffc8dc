// Checks whether the noise of a series is as its null hypothesis says, for the notes of a report.
//
// A cycle makes neighbouring values correlate too. So a series that seems correlated loses its
// peak, and any other sharp line in its spectrum, and is whitened and tested again. Plain values
// are tested at lag 1. The residuals of a noise model, whose first lags the model has fitted, are
// tested at several.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "spectrum/fourier/periodogram.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

struct NoiseMisfit {
  double score = 0;        // a normal deviate, which is large if the noise is correlated
  double correlation = 0;  // the strongest among the lags that were tested
};

// One thread's working state.
class NoiseCheck {
 public:
  NoiseCheck(const SeriesView& x, ExchangeableReader& reader) : x_(x), reader_(reader) {}

  // `tested` is the row as the reader has whitened it, and `periodogram` holds its transform.
  NoiseMisfit check(Index row, const Observations& tested, const Periodogram& periodogram,
                    Index peak);

 private:
  // What was fitted to the series would make independent values correlate by minus `bias`.
  NoiseMisfit misfit_of(const Observations& series, double bias);

  // Removes from cleaned_ the least-squares sinusoids at about these frequencies. Returns the bias
  // that this gives the lag-1 autocorrelation.
  double remove_lines(const std::vector<double>& frequencies);

  const SeriesView& x_;
  ExchangeableReader& reader_;
  Observations cleaned_;
  OrthonormalColumns columns_;
  std::vector<double> in_time_;
};

}  // namespace tsextend
