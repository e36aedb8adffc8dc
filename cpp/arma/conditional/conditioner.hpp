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

  // Conditions `count` rows, at most Smoother::group_size, which are the series from `first` on.
  // Unless `variances` is null, it receives the conditional variances of the standardised process.
  void apply(Index first, Index count, double* rows, double* variances = nullptr);

 private:
  // Loads a series' given values into a lane of given_values_, and its pattern into pattern_.
  const double* read(Index series, Index lane);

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
