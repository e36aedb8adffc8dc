// A draw is one random permutation of a test. Draws are generated, evaluated and counted in blocks
// of 64, so that one word holds a bit for each.
#pragma once

#include "base/index.hpp"

namespace tsextend {

inline constexpr Index kBlockSize = 64;

// The first kIndependentDraws draws are independent shuffles. Later draws share a tile of shuffles
// with their neighbours, up to each multiple of kTileDraws. permutations.hpp explains this.
inline constexpr Index kIndependentDraws = 1024;
inline constexpr Index kTileDraws = kBlockSize * kBlockSize;

}  // namespace tsextend
