// Turns a series into the values that are exchangeable under its null hypothesis. Those are the
// standardised values, or the standardised residuals of a known or fitted noise model.
#pragma once

#include <optional>

#include "arma/kalman/row_spaces.hpp"
#include "base/failure_reason.hpp"
#include "spectrum/noise/burg.hpp"
#include "spectrum/noise/known_noise.hpp"

namespace tsextend {

struct ExchangeableSeries {
  const float* single_part(int which) const { return single.data() + which * series.count; }

  Observations series;
  Buffer<float> single;  // the values in single precision, padded
  FittedNoise noise;  // the fitted model, which has no partial autocorrelations if none was fitted
  double tie_width;   // the most that the rounding of the input can separate two tied intensities
};

class ExchangeableReader {
 public:
  // The noise is either `known`, or autoregressive of a `fitted_order`, or white if both are
  // absent.
  ExchangeableReader(std::optional<RowSpaces> known, std::optional<Index> fitted_order);

  bool whitens() const { return known_ || order_ > 0; }
  Index fitted_order() const { return order_; }

  // Reads one row of x. Returns the reason why it cannot be tested, if there is one.
  FailureReason read(const SeriesView& x, Index row, ExchangeableSeries& out);

  struct Whitening {
    FailureReason failure = FailureReason::kNone;
    double gain = 1;  // the factor by which whitening magnifies the rounding of the values
  };

  // Replaces a standardised series by the standardised residuals of the row's noise model.
  Whitening whiten(Index row, Observations& series, FittedNoise& fitted);

 private:
  std::optional<RowSpaces> known_;
  Whitener whitener_;
  Index order_;
};

}  // namespace tsextend
