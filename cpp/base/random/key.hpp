// The seed of a job. Every random stream is named by a key, a purpose and a number.
#pragma once

#include <array>
#include <cstdint>

namespace tsextend {

using Key = std::array<std::uint64_t, 4>;

// A user may pass one seed both to simulate series and to test them, so each use of random numbers
// has its own streams. A new use takes a new value, because changing a value changes the results of
// a seed.
enum class Purpose : std::uint8_t {
  kPaths = 0,
  kShortPermutations = 1,
  kLongPermutations = 2,
  kBoxReplicates = 3,
  kBoxExits = 4,
  kSplitting = 5,
  kGreedySearch = 6,
  kFitStarts = 7,
  kFutures = 8,
};

}  // namespace tsextend
