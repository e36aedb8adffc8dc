// A series as the values that its null makes exchangeable: standardised, and whitened if need be.
#pragma once

#include <optional>

#include "arma/kalman/row_spaces.hpp"
#include "base/obstacle.hpp"
#include "spectrum/noise/burg.hpp"
#include "spectrum/noise/known_noise.hpp"

namespace tsextend {

struct ExchangeableSeries {
  const float* narrow_part(int which) const { return narrow.data() + which * series.count; }

  Observations series;
  Buffer<float> narrow;    // the values in single precision, padded
  FittedNoise noise;       // without partials unless a model was fitted
  double autocorrelation;  // at lag 1, of the values as given; NaN if they are constant
  double tie_width;        // how far the rounding of the input can part two intensities
};

// One thread's working state.
class ExchangeableReader {
 public:
  // At most one of `known` models and an order to fit.
  ExchangeableReader(std::optional<RowSpaces> known, std::optional<Index> fitted_order);

  bool whitens() const { return known_ || order_ > 0; }
  Index fitted_order() const { return order_; }

  // Returns what keeps the series from being tested, if anything does.
  Obstacle read(const SeriesView& x, Index row, ExchangeableSeries& out);

  struct Whitening {
    Obstacle obstacle = Obstacle::kNone;
    double gain = 1;  // by which it magnifies the rounding of the values
  };

  // Replaces a standardised series by the standardised residuals of the row's noise model.
  Whitening whiten(Index row, Observations& series, FittedNoise& fitted);

 private:
  std::optional<RowSpaces> known_;
  Whitener whitener_;
  Index order_;
};

}  // namespace tsextend
