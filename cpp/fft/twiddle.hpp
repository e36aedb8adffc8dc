// Complex arithmetic on lanes.
#pragma once

#include "base/simd/floats_pair.hpp"

namespace tsextend {

struct Twiddle {
  float re;
  float im;
};

// The complex product.
TSEXTEND_INLINE FloatsPair times(FloatsPair z, Twiddle w) {
  return {z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re};
}

// Exchanging the parts before and after a forward transform makes it the inverse one.
template <bool Inverse>
TSEXTEND_INLINE FloatsPair exchanged_if(FloatsPair z) {
  return Inverse ? FloatsPair{z.im, z.re} : FloatsPair{z.re, z.im};
}

}  // namespace tsextend
