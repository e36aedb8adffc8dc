// Conditions rows of a result on the values in a SeriesView, a group of rows at a time.
#pragma once

#include <optional>
#include <vector>

#include "arma/conditional/paths.hpp"
#include "arma/kalman/smoother.hpp"
#include "arma/model/sample.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// One thread's working state.
class Conditioner {
 public:
  // With a `sample`, the rows are its unconditional draws.
  Conditioner(const StateSpace& space, const SeriesView& given, const Sample* sample = nullptr);

  // `rows` holds series first to first + count, at most Smoother::group_size of them. Moves each to
  // row + E[given - row], so that it passes through the given values. A row at the mean becomes the
  // conditional mean, and an unconditional draw becomes a conditional one (Durbin and Koopman, "A
  // simple and efficient simulation smoother for state space time series analysis", 2002).
  //
  // `variances`, if present, receives the conditional variances of the standardised process.
  void apply(Index first, Index count, double* rows, double* variances = nullptr);

 private:
  // Loads a series' given values into a lane of given_values_, and its pattern into pattern_.
  const double* read(Index series, Index lane);

  void set_pattern();
  void redraw(Index series, double* row) const;

  const StateSpace& space_;
  const SeriesView& given_;
  const Sample* sample_;
  std::optional<ConditionalProcess> process_;  // where unconditional draws are too wide to use
  Smoother smoother_;
  Pattern pattern_;
  Buffer<double> given_values_;
  Buffer<double> differences_;
  const double* repeated_ = nullptr;  // the given values, if they are the same for every series
};

}  // namespace tsextend
