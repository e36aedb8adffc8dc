// A randomly shifted rank-1 lattice rule, for quasi-Monte Carlo integration. With z the generating
// vector, coordinate d of point i is
//
//   the fractional part of (r(i) z[d] + shift[d]),
//
// where r(i) is i with its bits reversed about the binary point. So the first 2^k points are a
// lattice for every k. tools/build_lattice.py chooses z so that those lattices are good rules
// (Cools, Kuo and Nuyens, "Constructing embedded lattice rules for multivariate integration",
// 2006).
#pragma once

#include <array>
#include <cstdint>

#include "base/simd/vector_math.hpp"

namespace tsextend {

inline constexpr std::array<std::uint32_t, 128> kGeneratingVector{
    1,      433461, 448165, 886633,  626297,  758297,  459169,  710061, 367153, 876457,  698057,
    858065, 610777, 609237, 325733,  961557,  743353,  523661,  226929, 415005, 511173,  364509,
    880589, 925513, 191053, 206685,  111121,  498953,  35905,   424593, 434749, 968453,  413321,
    151137, 338821, 728033, 308889,  7749,    766961,  476081,  613629, 839401, 407053,  609461,
    216477, 571217, 587349, 810329,  554953,  39097,   934993,  493337, 468621, 789317,  799237,
    157173, 497365, 822081, 719797,  280849,  526561,  1022329, 650593, 223025, 494317,  866345,
    911205, 33333,  629465, 907565,  645229,  1016865, 33573,   907129, 482061, 720065,  100257,
    645013, 238421, 602889, 1023385, 404537,  281725,  822749,  503021, 31081,  388665,  466233,
    935129, 153441, 209157, 643213,  895233,  822105,  788165,  674481, 695957, 397637,  386489,
    573085, 825165, 90401,  503541,  625521,  790061,  34345,   285881, 633993, 1030477, 828477,
    774333, 740457, 468297, 281069,  1025741, 335369,  665085,  570785, 342441, 768625,  650989,
    981057, 813709, 869801, 649029,  279165,  907685,  620677};

// A range holds `count` points, from `first` on. The count is a power of two that divides `first`,
// which makes those points a shifted lattice of their own.
struct PointRange {
  Index first;
  Index count;
};

// Generates one coordinate of a range of points, a vector at a time. Fractions are held in fixed
// point, so that overflow takes the fractional part.
template <class V>
class LatticeCoordinate {
  using Word = Element<BitsOf<V>>;
  static constexpr int kBits = 8 * sizeof(Word);

 public:
  // Each coordinate has its own uniform shift, so reusing the vector past its end adds no bias.
  LatticeCoordinate(PointRange points, Index dimension, std::uint64_t shift) {
    const std::uint64_t generator = kGeneratingVector[dimension % kGeneratingVector.size()];
    std::uint64_t reversed = 0;
    for (std::uint64_t rest = points.first, bit = 1ULL << 63; rest != 0; rest >>= 1, bit >>= 1) {
      if ((rest & 1) != 0) reversed |= bit;
    }
    const std::uint64_t spacing = generator << (64 - std::countr_zero<std::uint64_t>(points.count));
    const auto top = [](std::uint64_t fraction) {
      return static_cast<Word>(fraction >> (64 - kBits));
    };
    next_ = lane_numbers<BitsOf<V>>() * top(spacing) + top(reversed * generator + shift);
    step_ = top(spacing * kLanes<V>);
  }

  // Returns the next points, under the tent (or baker's) transformation u -> 1 - |2 u - 1|, which
  // makes any integrand periodic.
  TSEXTEND_INLINE V next() {
    const BitsOf<V> folded = (next_ << 1) ^ -(next_ >> (kBits - 1));
    next_ += step_;
    return open_unit<V>(folded);
  }

 private:
  BitsOf<V> next_;
  Word step_;
};

}  // namespace tsextend
