// Checks whether the noise of a series is as its null hypothesis assumes, for the notes of a
// report.
//
// A true cycle also makes neighbouring values correlate. So if a series seems correlated, its peak
// and any other sharp spectral line are removed by least squares, and the rest is whitened and
// tested again. Without a noise model, the test is of the lag-1 autocorrelation. With one, it is
// the Ljung-Box test over several lags, because the model has already fitted the first ones.
// A long series is also tested for a slow drift.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "fft/band.hpp"
#include "spectrum/fourier/periodogram.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

struct NoiseMisfit {
  double score = 0;        // a normal deviate, or 0 if the correlation is too weak to matter
  double correlation = 0;  // the strongest among the lags that were tested
};

class NoiseCheck {
 public:
  NoiseCheck(const SeriesView& x, ExchangeableReader& reader, Band band)
      : x_(x), reader_(reader), trials_(static_cast<double>(band.size())) {}

  // `tested` is the row as the reader has whitened it, and `periodogram` holds its transform.
  NoiseMisfit check(Index row, const Observations& tested, const Periodogram& periodogram,
                    Index peak);

  // Returns the position of a gross outlier, or NaN if there is none. Without a noise model an
  // outlier does no harm, and none is sought.
  double outlier_position(Index row, const Observations& tested);

 private:
  // Tests the autocorrelations of a series. `bias` is added to each, to undo the negative bias that
  // fitted terms cause.
  NoiseMisfit misfit_of(const Observations& series, double bias);

  // Removes from cleaned_ the least-squares sinusoids at about these frequencies. Returns the bias
  // that this gives the lag-1 autocorrelation.
  double remove_lines(const std::vector<double>& frequencies);

  const SeriesView& x_;
  ExchangeableReader& reader_;
  double trials_;  // the number of frequencies that the test searches
  Observations cleaned_;
  OrthonormalColumns columns_;
  std::vector<double> in_time_;
  std::vector<double> deviates_;
};

}  // namespace tsextend
