// Conditions series on given values, a few rows at a time.
//
// A row y becomes y + E[d | d at the given positions], where d = (the given values) - y is treated
// as a series of the process with a mean of 0. So the result passes through the given values. A row
// that equals the mean becomes the conditional mean, and an unconditional draw becomes a
// conditional one (Durbin and Koopman, "A simple and efficient simulation smoother for state space
// time series analysis", 2002).
#pragma once

#include <optional>

#include "arma/conditional/paths.hpp"
#include "arma/kalman/smoother.hpp"
#include "arma/model/sample.hpp"
#include "base/series/view.hpp"

namespace tsextend {

class Conditioner {
 public:
  // If `sample` is not null, the rows are its unconditional draws.
  Conditioner(const StateSpace& space, const SeriesView& given, const Sample* sample = nullptr);

  // Conditions `count` rows, which are the series from `first` on. The count is at most
  // Smoother::group_size, and so at most kDoubleLanes. Unless `variances` is null, it receives the
  // conditional variances of the standardised process (see standard_model.hpp).
  void apply(Index first, Index count, double* rows, double* variances = nullptr);

 private:
  // Returns a series' given values, using that row of given_values_ if they must be converted. Sets
  // pattern_ to their gaps.
  const double* read(Index series, Index row_in_group);

  void set_pattern();
  void redraw(Index series, double* row) const;

  const StateSpace& space_;
  const SeriesView& given_;
  const Sample* sample_;
  // present if paths must be drawn directly; see set_pattern()
  std::optional<ConditionalProcess> process_;
  Smoother smoother_;
  Pattern pattern_;
  Buffer<double> given_values_;
  Buffer<double> differences_;
  const double* repeated_ = nullptr;  // the given values, if they are the same for every series
};

}  // namespace tsextend
