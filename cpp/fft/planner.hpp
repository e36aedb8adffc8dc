// Chooses the radices of a transform. The cost for each value is minimised by dynamic programming:
//
//   cost(n) = the least, over the radices r that divide n, of pass_cost(r) + cost(n / r).
//
// A pass's cost counts its vector operations, with weights for stores and register spills that come
// from timing the passes. The planner times nothing itself, so a length always gets the same plan.
#pragma once

#include <unordered_map>
#include <vector>

#include "base/simd/lanes.hpp"
#include "fft/split.hpp"

namespace tsextend {

// Larger butterflies would not fit the registers. PrimeTransform handles larger primes.
inline constexpr int kMaxRadix = 16;

// Returns the prime factors in increasing order, with repeats.
std::vector<Index> prime_factors(Index n);

class Planner {
 public:
  struct Choice {
    Index radix;  // the radix of the first pass
    double cost;  // the vector operations for each value, over all passes
  };

  Choice complex(Index length);
  Choice real(Index length);
  double cost(Index length, bool is_complex) {
    return (is_complex ? complex(length) : real(length)).cost;
  }

 private:
  std::unordered_map<Index, Choice> complex_;
  std::unordered_map<Index, Choice> real_;
};

// Returns the length of the wrapped series that a real pass leaves for the next (see
// real_pass.hpp).
inline Index wrapped_length(const Split& split) {
  return split.radix % 2 == 0 ? 2 * split.stride : split.stride;
}

}  // namespace tsextend
