// Twiddle factors, which are the roots of unity that an FFT multiplies by, and complex arithmetic
// on lanes. A FloatsPair holds one complex number in each lane.
#pragma once

#include <cmath>
#include <numbers>

#include "base/simd/floats_pair.hpp"

namespace tsextend {

struct Twiddle {
  float re;
  float im;
};

// Returns exp(-2 pi i j / n).
inline Twiddle unit_root(Index j, Index n) {
  const double angle = -2 * std::numbers::pi * static_cast<double>(j % n) / static_cast<double>(n);
  return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
}

TSEXTEND_INLINE Floats squared_modulus(FloatsPair z) { return z.re * z.re + z.im * z.im; }

// Returns the complex product z w.
TSEXTEND_INLINE FloatsPair complex_product(FloatsPair z, Twiddle w) {
  return {z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re};
}

}  // namespace tsextend
