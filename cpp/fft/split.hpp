// Splits a DFT of length n = radix x stride into `stride` DFTs of length `radix`, called
// butterflies, followed by `radix` sub-transforms of length `stride`. Output q of butterfly j
// becomes input j of sub-transform q. There are two ways to number the inputs and the frequencies:
//
//                    input u of butterfly j          frequency k, in sub-transform k % radix
//   Cooley-Tukey     time u stride + j               k / radix
//   Good-Thomas      time (u stride + j radix) % n   k % stride
//
// The Cooley-Tukey algorithm multiplies that output by the twiddle factor exp(-2 pi i q j / n). The
// Good-Thomas (prime-factor) algorithm needs no twiddles, and is used whenever the two factors are
// coprime. Its scrambled input costs nothing, since callers gather their input anyway.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

// A list of positions in a series, such as the order in which a transform reads its input.
using Times = std::vector<std::uint32_t>;

struct Split {
  Index length() const { return radix * stride; }

  // Returns the time of input u of butterfly j.
  Index time(Index u, Index j) const {
    const Index t = u * stride + (is_twiddled ? j : j * radix);
    return t < length() ? t : t - length();
  }

  // Returns the frequency of sub-transform number frequency % radix that gives this one.
  Index sub_frequency(Index frequency) const {
    return is_twiddled ? frequency / radix : frequency % stride;
  }

  Index radix;
  Index stride;
  bool is_twiddled = std::gcd(radix, stride) > 1;
};

}  // namespace tsextend
