// Standard normal numbers in double precision, by the ziggurat method (Marsaglia and Tsang, "The
// ziggurat method for generating random variables", 2000).
//
// The area under exp(-x^2 / 2) is covered by horizontal layers of equal area. A random point of a
// random layer is accepted at once if it lies within the width of the layer above, and otherwise by
// rejection sampling. The method is exact, and does not truncate the tails.
#pragma once

#include "base/random/stream.hpp"

namespace tsextend {

inline constexpr int kNormalsPerStep = kRandomBytes / 8;

// Writes `count` normals, rounded up to a multiple of kNormalsPerStep. Each takes one word of the
// stream.
void fill_normal(RandomStream& stream, double* out, Index count);

}  // namespace tsextend
