// Starting points for a series in which few observed values are next to each other.
//
// The usual estimate counts gaps as the mean, and so finds such a series uncorrelated. The
// likelihood is flat there: values k apart under an AR(1) model correlate by phi^k, whose first
// k - 1 derivatives vanish at 0. A search that starts there stays there.
#pragma once

#include <vector>

#include "fit/likelihood/likelihood.hpp"
#include "fit/starts/hannan_rissanen.hpp"

namespace tsextend {

class SparseStarts {
 public:
  // Turns to the likelihood's current series.
  void begin(Likelihood& likelihood);

  // Adds starts, but only if the series is sparse and the model has an AR part.
  void add(Orders orders, std::vector<Point>& starts);

 private:
  Index usual_step_ = 1;         // the median distance between observed values
  double first_order_ = 0;       // the coordinate of the best AR(1) model in a scan
  StandardSeries without_gaps_;  // the observed values without their gaps
  HannanRissanen regression_;
};

}  // namespace tsextend
