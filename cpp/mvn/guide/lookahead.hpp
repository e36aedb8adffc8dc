// What the later limits say about each value of a chain, when each is replaced by a Gaussian
// factor. This is a backward information filter.
#pragma once

#include <span>
#include <vector>

#include "mvn/guide/chain.hpp"

namespace tsextend {

// The factor exp(pull x - precision x^2 / 2).
struct Site {
  // The factor that this leaves on the mean of x, when x is integrated out with this variance.
  Site seen_through(double variance) const {
    const double share = 1 / (1 + precision * variance);
    return {precision * share, pull * share};
  }

  double precision = 0;
  double pull = 0;
};

// Given the state a and all later sites, but not its own, x_t ~ N(slopes(t)' a + offset, variance).
struct Lookahead {
  Lookahead(const Chain& chain, std::span<const Site> sites);

  const double* slopes(Index t) const { return &all_slopes[t * order]; }

  Index order;
  std::vector<double> all_slopes;
  std::vector<double> offsets;
  std::vector<double> variances;
};

}  // namespace tsextend
