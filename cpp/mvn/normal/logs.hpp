// Arithmetic on probabilities that are held as logarithms.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/constants.hpp"

namespace tsextend {

// Returns log(exp(a) + exp(b)).
inline double log_add(double a, double b) {
  const double top = std::max(a, b);
  return top == -kInfinity ? top : top + std::log1p(std::exp(-std::abs(a - b)));
}

// Returns log(1 - exp(x)) for x <= 0, by whichever formula does not cancel.
inline double log_one_minus_exp(double x) {
  return x > -std::numbers::ln2 ? std::log(-std::expm1(x)) : std::log1p(-std::exp(x));
}

}  // namespace tsextend
