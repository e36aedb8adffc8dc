// Loops over arrays of DoubleDouble, which dominate the cost of a model of high order.
#pragma once

#include <span>

#include "arma/model/double_double.hpp"

namespace tsextend {

inline DoubleDouble dot(const DoubleDouble* a, const DoubleDouble* b, Index size) {
  DoubleDouble sum = 0;
  for (Index i = 0; i < size; ++i) sum = mul_add(a[i], b[i], sum);
  return sum;
}

// Returns the sum of a[i] b[-i].
DoubleDouble convolved(std::span<const DoubleDouble> a, const DoubleDouble* b);

// Does what the template in partials.hpp does, in lanes.
void add_mirrored(std::span<DoubleDouble> a, DoubleDouble factor);

}  // namespace tsextend
