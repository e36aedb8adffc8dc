// Views that read the rows of a tile in a permuted order, without moving them. A tile is an array
// of vectors whose row t holds position t of a different series in each lane.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/simd/lanes.hpp"

namespace tsextend {

// Tiles with more rows than this overflow a second-level cache of 256 KB. Their rows are then
// prefetched kRowsAhead rows before they are read.
inline constexpr Index kLongestCached = Index{1 << 18} / sizeof(Floats);
inline constexpr Index kRowsAhead = 48;

// One tile, whose row i is read at offsets[i].
struct PermutedRows {
  // Offsets are counted in floats, because an x86 address can scale an index by 4 at no cost.
  static constexpr std::uint32_t kStep = kFloatLanes;

  TSEXTEND_INLINE const Floats& operator[](Index i) const {
    return *reinterpret_cast<const Floats*>(reinterpret_cast<const float*>(tile) + offsets[i]);
  }

  const Floats* tile;
  const std::uint32_t* offsets;  // kStep times the number of each row
};

// Several tiles, whose rows are all read in the same order. Each gives one vector of series.
struct PermutedView {
  PermutedRows operator[](Index vector) const {
    return {first.tile + vector * stride, first.offsets};
  }

  // Returns a view of at most `most` vectors, from number `vector` on.
  PermutedView part(Index vector, Index most) const {
    return {(*this)[vector], stride, std::min(most, vectors - vector)};
  }

  PermutedRows first;
  Index stride;  // in rows, from one vector to the next
  Index vectors;
};

}  // namespace tsextend
