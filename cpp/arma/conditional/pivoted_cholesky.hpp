// Some free values of a series, each predicted from the given values and from those before it in an
// order that is chosen as the factorisation goes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"

namespace tsextend {

struct PivotedFactor {
  std::vector<Index> order;       // the numbers of the free values
  std::vector<double> variances;  // of their prediction errors, in that order
  // Row t starts with the regressions of the later values on error t. Rows are as long as the
  // order.
  std::vector<double> gains;
  double largest_variance = 0;  // of a free value
  double variance_error = 0;    // relative
};

// The next value is the one whose variance is largest when multiplied by its weight. In double
// precision, nothing comes back if the matrix is too close to singular. `precise` works in
// DoubleDouble, and always succeeds.
std::optional<PivotedFactor> pivoted_factor(const StateSpace& space, const Pattern& given,
                                            const std::vector<Index>& free,
                                            std::span<const double> weights, bool precise);

}  // namespace tsextend
