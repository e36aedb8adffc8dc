// The signed type of every length, position and count.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace tsextend {

// The type of std::ssize, which on macOS is not that of std::int64_t.
using Index = std::ptrdiff_t;
static_assert(sizeof(Index) == sizeof(std::int64_t), "tsextend needs a 64-bit system");

constexpr Index ceil_div(Index a, Index b) { return a / b + (a % b != 0 ? 1 : 0); }
constexpr Index round_up(Index a, Index multiple) { return ceil_div(a, multiple) * multiple; }

// A size that is known at compile time, so that loops over it unroll.
template <Index N>
using Fixed = std::integral_constant<Index, N>;

// The positions from `begin` up to, but not including, `end`.
struct IndexRange {
  Index size() const { return end - begin; }
  bool operator==(const IndexRange&) const = default;

  Index begin;
  Index end;
};

}  // namespace tsextend
