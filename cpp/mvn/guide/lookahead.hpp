// A backward information filter. Each limit of a box is replaced by a Gaussian factor, called a
// site, and the filter finds what the later sites imply for each value of an innovations form.
// Given the state a, the later sites and the later given values, but not its own site,
//
//   x_t ~ N(slopes(t)' a + offsets[t], variances[t]).
#pragma once

#include <span>
#include <vector>

#include "mvn/guide/innovations_form.hpp"

namespace tsextend {

// A site is the factor exp(linear x - precision x^2 / 2).
struct Site {
  // Returns the factor that remains on the mean of x, when a normal x with this variance is
  // integrated out.
  Site convolved(double variance) const {
    const double ratio = 1 / (1 + precision * variance);
    return {precision * ratio, linear * ratio};
  }

  double precision = 0;
  double linear = 0;
};

// Holds the coefficients of the equation above, for every step.
struct Lookahead {
  Lookahead(const InnovationsForm& form, std::span<const Site> sites);

  const double* slopes(Index t) const { return &slope_rows[t * order]; }

  Index order;
  std::vector<double> slope_rows;
  std::vector<double> offsets;
  std::vector<double> variances;
};

}  // namespace tsextend
