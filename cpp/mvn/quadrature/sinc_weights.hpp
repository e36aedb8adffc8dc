// Weights that interpolate or integrate a smooth function from its values at the integers, by the
// sampling series with a Gaussian window (Qian, Proc. Amer. Math. Soc., 2003):
//
//   f(x) = the sum over k of f(k) K(x - k),    K(x) = sinc(x) exp(-x^2 / (2 tau^2)).
//
// So the integral of f up to x has the weights S(x - k), where S is the integral of K. The error
// falls faster than any power of the spacing, wherever x lies between the nodes.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "base/simd/lanes.hpp"

namespace tsextend {

enum class SincWeights : std::uint8_t { kValueAt, kIntegralBelow, kIntegralAbove };

// Holds one kind of weights for x = 0, 1 / kPhases, 2 / kPhases and so on, with a row for each x.
// The weights for any other x are a quadratic interpolation between three rows, shifted by whole
// nodes.
class SincTable {
 public:
  // With 128 phases the interpolation adds a relative error of about 1e-9.
  static constexpr Index kPhases = 128;
  // Beyond this many nodes from x, the window is under 1e-16 and the weights are constant.
  static constexpr Index kReach = 36;
  // This many consecutive weights may be read at once.
  static constexpr Index kMostRead = Index{6} * kDoubleLanes;
  static constexpr Index kRowLength = 2 * (kReach + kMostRead);

  static const SincTable& of(SincWeights kind);

  // The places of several x in the table, one in each lane.
  class Places {
   public:
    // `factor` multiplies the weights.
    TSEXTEND_INLINE void locate(Doubles x, Doubles factor) {
      constexpr double kFar = 1e6;
      const Doubles scaled =
          kPhases * smaller(larger(x, splat<Doubles>(-kFar)), splat<Doubles>(kFar));
      const Doubles whole = (scaled + kRounder) - kRounder;
      node_ = ((whole + 0.5) * (1.0 / kPhases) - 0.5 + kRounder) - kRounder;
      row_ = (whole - kPhases * node_) * kRowLength + (kReach + kMostRead);
      const Doubles r = scaled - whole;
      const Doubles half = 0.5 * factor * r;
      factors_ = {half * (r - 1), factor * (1 - r * r), half * (r + 1)};
    }

    // Chooses the first node whose weight is read.
    TSEXTEND_INLINE void read_from(Index first) {
      const Doubles column =
          larger(static_cast<double>(first) - node_, splat<Doubles>(-kReach - kMostRead));
      const Doubles offset = row_ + smaller(column, splat<Doubles>(kReach));
      offset_ = std::bit_cast<Uint64s>(offset + kRounder) - std::bit_cast<std::uint64_t>(kRounder);
    }

   private:
    friend class SincTable;
    // Adding this rounds a number to an integer, which is left in the lowest bits.
    static constexpr double kRounder = 0x1.8p52;

    std::array<Doubles, 3> factors_;  // of the three rows
    Doubles node_;                    // the whole part of x
    Doubles row_;                     // where the first row has the weight of that node
    Uint64s offset_;                  // where it has that of the first node to be read
  };

  // Returns the weights of consecutive nodes, for the x in one lane.
  template <int Vectors>
  TSEXTEND_INLINE std::array<Doubles, Vectors> weights(const Places& places,
                                                       std::size_t lane) const {
    static_assert(Index{Vectors} * kDoubleLanes <= kMostRead);
    const double* entries = &entries_[places.offset_[lane]];
    std::array<Doubles, Vectors> sums;
    unrolled<3>([&](auto row) TSEXTEND_LAMBDA {
      const double factor = places.factors_[row][lane];
      unrolled<Vectors>([&](auto v) TSEXTEND_LAMBDA {
        const Doubles term = factor * load<Doubles>(entries + row * kRowLength + v * kDoubleLanes);
        sums[v] = row == 0 ? term : sums[v] + term;
      });
    });
    return sums;
  }

 private:
  explicit SincTable(SincWeights kind);

  // The first row is for x = -1 / kPhases.
  std::array<double, (kPhases + 2) * kRowLength> entries_{};
};

}  // namespace tsextend
