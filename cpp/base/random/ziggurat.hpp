// Standard normals in double precision, by the ziggurat method (Marsaglia and Tsang, "The ziggurat
// method for generating random variables", 2000). It is exact, and its tails have no end.
#pragma once

#include "base/random/stream.hpp"

namespace tsextend {

inline constexpr int kNormalsPerDraw = kDrawBytes / 8;

// Writes `count` normals, rounded up to a multiple of kNormalsPerDraw. Each takes one word of the
// stream.
void fill_normal(RandomStream& stream, double* out, Index count);

}  // namespace tsextend
