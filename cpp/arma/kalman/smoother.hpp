// The Kalman smoother, which gives the conditional means and variances at the gaps of a series
// (Durbin and Koopman, "Time Series Analysis by State Space Methods", section 4.4).
//
// The filter gives the prediction a_t of the state, and its covariance P_t. A backward pass then
// gives the score r_t, which is the gradient by the state of the log density of the later
// observations, and its variance N_t. The conditional mean is a_t + P_t r_t, and the conditional
// covariance is P_t - P_t N_t P_t.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Each thread has its own smoother, which keeps its gains for as long as the pattern stays the
// same.
class Smoother {
 public:
  explicit Smoother(const StateSpace& space) : space_(space) {}

  // Returns how many series of this length fill() takes at once. Long ones go singly to save
  // memory.
  static Index group_size(Index length) { return length <= (1 << 17) ? kDoubleLanes : 1; }

  const Pattern& pattern() const;
  bool has_pattern(const Pattern& pattern) const;
  // This and fill() throw if even DoubleDouble would leave too few digits.
  void set_pattern(const Pattern& pattern);

  // Whether the model or the pattern needs more than double precision.
  bool uses_extended_precision() const { return precise_gains_.has_value(); }

  // Each row holds deviations from the mean at the observed positions. Sets the other positions to
  // their conditional means, and leaves the observed ones undefined. A row's result does not depend
  // on the rows beside it, to the last bit.
  void fill(std::span<double* const> rows);

  // The conditional variances of the standardised process, 0 at the observed positions.
  void variances(double* out) const;

 private:
  const StateSpace& space_;
  std::optional<Gains<double>> gains_;
  // used instead where double precision is not enough
  std::optional<Gains<DoubleDouble>> precise_gains_;
  bool magnifies_rounding_ = false;
  double rounding_gain_ = 1;
  Buffer<Doubles> lanes_;
  Buffer<DoubleDouble> precise_;
};

// Returns Smoother::variances, for a pattern that is used only once.
std::vector<double> conditional_variances(const StateSpace& space, const Pattern& pattern);

}  // namespace tsextend
