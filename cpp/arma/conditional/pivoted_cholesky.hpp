// The pivoted L D L' factorisation of the conditional covariance of some free values. Each value is
// predicted from the given values and from the free values before it, in an order that is chosen as
// the factorisation proceeds. D holds the variances of the prediction errors, and L the regressions
// on them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"

namespace tsextend {

enum class PivotPrecision : std::uint8_t { kDouble, kDoubleDouble };

struct PivotedFactor {
  std::vector<Index> order;       // the numbers of the free values
  std::vector<double> variances;  // of their prediction errors, in that order
  // Row t of this square matrix starts with the regressions of the later values on error t.
  std::vector<double> gains;
  double largest_variance = 0;  // of a free value
  double variance_error = 0;    // a bound on the relative error of the variances
};

// The next value is always the one whose variance times its weight is largest. In double precision,
// nothing is returned if the matrix is too close to singular. DoubleDouble always succeeds.
std::optional<PivotedFactor> pivoted_factor(const StateSpace& space, const Pattern& given,
                                            const std::vector<Index>& free,
                                            std::span<const double> weights,
                                            PivotPrecision precision);

}  // namespace tsextend
