// Information criteria. With k parameters and n values, they add these penalties to -2 log
// likelihood:
//
//   AIC: 2 k,    AICc: 2 k n / (n - k - 1),    BIC: k log n.
#pragma once

#include <array>
#include <cmath>

#include "base/constants.hpp"
#include "base/index.hpp"

namespace tsextend {

// Returns the three penalties, in the order of Criterion.
inline std::array<double, 3> penalties(Index parameters, Index values) {
  const auto k = static_cast<double>(parameters);
  const auto n = static_cast<double>(values);
  return {2 * k, n > k + 1 ? 2 * k * n / (n - k - 1) : kInfinity, k * std::log(n)};
}

}  // namespace tsextend
