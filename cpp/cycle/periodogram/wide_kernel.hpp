// The Kaiser-Bessel kernel of the double-precision NUFFT, in a form that is quick to evaluate.
//
// Between two cells of the grid the kernel is smooth, so each of its taps is close to a polynomial
// of low degree in the position within a cell. One pass of Horner's rule, with a tap in each lane,
// then gives all of them (Barnett, Magland and af Klinteberg, "A parallel non-uniform fast Fourier
// transform library based on an 'exponential of semicircle' kernel", 2019).
#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "base/simd/lanes.hpp"
#include "fft/power/kaiser_bessel.hpp"

namespace tsextend {

class WideKernel {
 public:
  // With twice as many cells as frequencies, a kernel this wide is accurate to about 1e-14.
  static constexpr int kTaps = 16;

  static const WideKernel& get() {
    static const WideKernel kernel;
    return kernel;
  }

  // Writes the kernel at `fraction` - kTaps / 2, and at each whole step after that. The kernel is
  // even, so the later half of the taps are the same polynomials at -u.
  TSEXTEND_INLINE void write_taps(double fraction, double* out) const {
    const auto u = splat<Doubles>(2 * fraction - 1);
    unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
      std::array<Doubles, 2> by_parity;
      unrolled<kTerms>([&](auto step) TSEXTEND_LAMBDA {
        constexpr int kPower = kTerms - 1 - step;
        Doubles& sum = by_parity[kPower % 2];
        sum = step < 2 ? coefficients_[kPower][v] : mul_add(sum, u * u, coefficients_[kPower][v]);
      });
      store(out + v * kDoubleLanes, by_parity[0] + u * by_parity[1]);
      store(out + kTaps - (v + 1) * kDoubleLanes, reversed(by_parity[0] - u * by_parity[1]));
    });
  }

  Doubles transform(Doubles frequency) const { return exact_.transform(frequency); }

 private:
  // With this many terms, the polynomials are as accurate as the power series of the kernel.
  static constexpr int kTerms = 15;
  static constexpr int kVectors = kTaps / 2 / kDoubleLanes;
  using Taps = std::array<Doubles, kVectors>;  // the first half of them

  // Interpolates at Chebyshev nodes, and then expands each Chebyshev polynomial in powers of u.
  WideKernel() {
    std::array<Taps, kTerms> at_nodes;
    const auto angle = [](int node) { return std::numbers::pi * (node + 0.5) / kTerms; };
    for (int node = 0; node < kTerms; ++node) {
      const double fraction = (1 + std::cos(angle(node))) / 2;
      at_nodes[node] = std::bit_cast<Taps>(exact_.values<kTaps / 2>(fraction - kTaps / 2.0));
    }
    std::array<double, kTerms + 1> chebyshev{1};
    std::array<double, kTerms + 1> previous{0, 1};  // T_-1 equals T_1
    for (int degree = 0; degree < kTerms; ++degree) {
      for (int v = 0; v < kVectors; ++v) {
        Doubles weight{};
        for (int node = 0; node < kTerms; ++node)
          weight += at_nodes[node][v] * std::cos(degree * angle(node));
        weight *= (degree == 0 ? 1.0 : 2.0) / kTerms;
        for (int power = 0; power <= degree; ++power)
          coefficients_[power][v] += weight * chebyshev[power];
      }
      for (int power = 0; power <= kTerms; ++power) {
        previous[power] = (power > 0 ? 2 * chebyshev[power - 1] : 0) - previous[power];
      }
      std::swap(chebyshev, previous);
    }
  }

  KaiserBessel exact_{kTaps, 2};
  std::array<Taps, kTerms> coefficients_{};  // by power of u
};

}  // namespace tsextend
