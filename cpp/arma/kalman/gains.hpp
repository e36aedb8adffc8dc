// The filter's gains for one pattern of gaps, computed once for all series that share the pattern.
#pragma once

#include <cstdint>
#include <vector>

#include "arma/kalman/state_space.hpp"
#include "base/runtime/buffer.hpp"

namespace tsextend {

// 1 where a value is observed, 0 at a gap.
using Pattern = std::vector<std::uint8_t>;

// Where `values` is not NaN.
void find_pattern(const double* values, Index length, Pattern& pattern);

// T is double or DoubleDouble.
template <class T>
class Gains {
 public:
  Gains(const StateSpace& space, Pattern pattern);

  const Pattern& pattern() const { return pattern_; }
  Index length() const { return std::ssize(pattern_); }
  bool observed(Index t) const { return pattern_[t] != 0; }

  // F, K[1], ..., K[r - 1] as in steps.hpp, and then 1 / F.
  const T* operator[](Index t) const { return rows_.data() + row_of_step_[t] * width_; }

 private:
  Pattern pattern_;
  Index width_;
  Buffer<std::uint32_t> row_of_step_;  // steps share a row once the gain has settled
  Buffer<T> rows_;
};

// Roughly how far the filter magnifies its own rounding errors. It does so along runs of observed
// values, where MA roots are on or near the unit circle: by about n^(d - 1/2) after n values, for a
// root that is repeated d times. Errors are made from position `first` on. Only DoubleDouble can
// tell a gain of over 1e15.
double rounding_gain(const StateSpace& space, const Gains<double>& gains, Index first = 0);
double rounding_gain(const StateSpace& space, const Gains<DoubleDouble>& gains);
double rounding_gain(const StateSpace& space, const Pattern& pattern, Index first = 0);

// Whether that is too far for double precision, for the gains or the pattern.
template <class Observed>
bool magnifies_rounding(const StateSpace& space, const Observed& observed) {
  return rounding_gain(space, observed) > 1e3;
}

}  // namespace tsextend
