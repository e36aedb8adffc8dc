// Arithmetic on probabilities that are held as logarithms.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mvn/normal/truncated_normal.hpp"

namespace tsextend {

inline double log_add(double a, double b) {
  const double top = std::max(a, b);
  return top == -kInfinity ? top : top + std::log1p(std::exp(-std::abs(a - b)));
}

// For x of 0 or less.
inline double log_one_minus_exp(double x) {
  return x > -std::numbers::ln2 ? std::log(-std::expm1(x)) : std::log1p(-std::exp(x));
}

}  // namespace tsextend
