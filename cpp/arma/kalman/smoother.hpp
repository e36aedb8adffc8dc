// Conditional means and variances at the gaps of a series, by the backward recursions in Durbin and
// Koopman, "Time Series Analysis by State Space Methods", section 4.4.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// One thread's smoother. It keeps its gains for as long as the pattern stays the same.
class Smoother {
 public:
  explicit Smoother(const StateSpace& space) : space_(space) {}

  // How many series of this length fill() takes at once. Long ones go singly to save memory.
  static Index group_size(Index length) { return length <= (1 << 17) ? kDoubleLanes : 1; }

  const Pattern& pattern() const;
  bool has_pattern(const Pattern& pattern) const;
  // This and fill() throw if even DoubleDouble would leave too few digits.
  void set_pattern(const Pattern& pattern);

  // Whether the model or the pattern needs more than double precision.
  bool is_precise() const { return precise_gains_.has_value(); }

  // Each row holds deviations from the mean at the observed positions. Sets the other positions to
  // their conditional means, and leaves the observed ones undefined. A row's result does not depend
  // on the rows beside it, to the last bit.
  void fill(std::span<double* const> rows);

  // The conditional variances of the standardised process, 0 at the observed positions.
  void variances(double* out) const;

 private:
  const StateSpace& space_;
  std::optional<Gains<double>> gains_;
  std::optional<Gains<DoubleDouble>> precise_gains_;  // instead, where double will not do
  bool magnifies_rounding_ = false;
  double rounding_gain_ = 1;
  Buffer<Doubles> lanes_;
  Buffer<DoubleDouble> precise_;
};

// Smoother::variances, for a pattern that is used once.
std::vector<double> conditional_variances(const StateSpace& space, const Pattern& pattern);

}  // namespace tsextend
