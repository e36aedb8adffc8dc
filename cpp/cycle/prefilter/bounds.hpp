// Bounds on the largest power, from single-precision arithmetic, with a draw in each lane.
#pragma once

#include "base/simd/lanes.hpp"

namespace tsextend {

// Draws are detrended in single precision, by plain sums over runs of this many values, whose
// totals are added with compensation.
inline constexpr Index kDetrendingRun = 32;

// Bounds the norm of the error in residuals with a norm of at most 1, after `layers` layers of the
// baseline were removed. Each layer's coefficients are off by a rounding for each term of a run,
// one for each earlier layer, and 8 for the conversions to float, the products, the total and the
// subtraction. The layers are orthogonal, so their errors add in squares.
inline double detrending_error(Index layers) {
  return std::sqrt(static_cast<double>(layers)) * static_cast<double>(kDetrendingRun + layers + 8) *
         kSingleRounding;
}

// These are bounds on the square root of the power, whose error does not grow with its size.
struct Bounds {
  // Takes the largest power among some frequencies, and the most that its square root can be off.
  TSEXTEND_INLINE void include(Floats power, Floats margin) {
    const Floats root = sqrt(power);
    estimate = larger(root, estimate);
    low = larger(root - margin, low);
    high = larger(root + margin, high);
  }

  Floats estimate{};
  Floats low{};
  Floats high{};
};

}  // namespace tsextend
