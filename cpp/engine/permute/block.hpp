// Permutations are drawn, tested and numbered in blocks, one for each bit of a word.
#pragma once

#include "base/index.hpp"

namespace tsextend {

inline constexpr Index kBlockSize = 64;

}  // namespace tsextend
