// A first estimate of an ARMA model by two regressions (Hannan and Rissanen, "Recursive estimation
// of mixed autoregressive-moving average order", 1982). A long autoregression gives residuals e_t.
// Then x_t is regressed on x_(t-1), ..., x_(t-p) and e_(t-1), ..., e_(t-q). Gaps are filled with
// the mean.
#pragma once

#include <vector>

#include "fit/likelihood/arma_map.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

class HannanRissanen {
 public:
  // Turns to a new series.
  void begin(const StandardSeries& series);

  Point estimate(Orders orders);

 private:
  void whiten(Index order);

  Index length_ = 0;
  bool has_gaps_ = false;
  Index long_order_ = 0;        // the order of the autoregression that gave residuals_
  std::vector<double> values_;  // both have zeros on either side
  std::vector<double> residuals_;
};

}  // namespace tsextend
