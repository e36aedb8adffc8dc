// Transposes between series that each lie contiguously in memory and a tile. A tile is an array of
// vectors whose element t holds position t of a different series in each lane.
#pragma once

#include <algorithm>
#include <array>

#include "base/simd/lanes.hpp"

namespace tsextend {

// A tile of this many vectors stays in the first-level cache.
inline constexpr Index kTileLength = 128;

template <class V, class T>
using RowPointers = std::array<T*, kLanes<V>>;

// Calls put(t, v) for each t below `size`, where lane i of v is rows[i][t]. The last few t may come
// twice.
template <class V, class T, class Put>
TSEXTEND_INLINE void read_across(const RowPointers<V, T>& rows, Index size, Put put) {
  constexpr int kWidth = kLanes<V>;
  if constexpr (!Vector<V>) {
    for (Index t = 0; t < size; ++t) put(t, rows[0][t]);
  } else if (size < kWidth) {
    for (Index t = 0; t < size; ++t) put(t, lanes_of<V>([&](Index i) { return rows[i][t]; }));
  } else {
    for (Index next = 0; next < size; next += kWidth) {
      const Index t = std::min(next, size - kWidth);
      std::array<V, kWidth> square;
      unrolled<kWidth>([&](auto i) TSEXTEND_LAMBDA { square[i] = load<V>(rows[i] + t); });
      transpose(square);
      unrolled<kWidth>([&](auto i) TSEXTEND_LAMBDA { put(t + i, square[i]); });
    }
  }
}

// Sets rows[i][t] to lane i of tile[t].
template <class V>
TSEXTEND_INLINE void write_across(const V* tile, Index size, const RowPointers<V, double>& rows) {
  constexpr int kWidth = kLanes<V>;
  if (!Vector<V> || size < kWidth) {
    for (int i = 0; i < kWidth; ++i) {
      for (Index t = 0; t < size; ++t) rows[i][t] = static_cast<double>(lane(tile[t], i));
    }
  } else if constexpr (Vector<V>) {
    for (Index next = 0; next < size; next += kWidth) {
      const Index t = std::min(next, size - kWidth);
      std::array<V, kWidth> square;
      unrolled<kWidth>([&](auto i) TSEXTEND_LAMBDA { square[i] = tile[t + i]; });
      transpose(square);
      unrolled<kWidth>([&](auto i) TSEXTEND_LAMBDA { store(rows[i] + t, square[i]); });
    }
  }
}

}  // namespace tsextend
