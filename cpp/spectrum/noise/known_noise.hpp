// Whitening by a given ARMA model whose mean and variance are unknown.
#pragma once

#include <optional>

#include "arma/kalman/gains.hpp"
#include "base/series/observations.hpp"

namespace tsextend {

// One thread's working state. It keeps its gains for as long as the gaps stay the same.
class Whitener {
 public:
  explicit Whitener(const StateSpace& space) : space_(space) {}

  // Replaces the values by their standardised one-step prediction errors, about the generalised
  // least-squares estimate of the mean.
  void whiten(Observations& series);

 private:
  void filter(double* values) const;

  const StateSpace& space_;
  std::optional<Gains<double>> gains_;
  Buffer<double> level_;  // the errors of a series of ones
};

}  // namespace tsextend
