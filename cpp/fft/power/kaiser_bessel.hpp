// The Kaiser-Bessel kernel of width W, whose Fourier transform is nearly confined to a band:
//
//   K(x) = c I0(beta sqrt(1 - (2 x / W)^2))  for |x| <= W / 2,    c = beta / (W sinh(beta)),
//   its transform at f = c W sinh(r) / r,                         r = sqrt(beta^2 - (pi W f)^2).
//
// The kernel is that of Jackson, Meyer, Nishimura and Macovski, "Selection of a convolution
// function for Fourier inversion using gridding" (1991). The transform stops decaying at pi W f =
// beta, and beta puts that edge just short of the first alias, at f = 1 - 1 / (2 oversampling).
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/simd/vector_math.hpp"

namespace tsextend {

class KaiserBessel {
 public:
  // The width is 8 to 16 grid points. `oversampling` is the ratio of the grid's size to the number
  // of frequencies that it must represent, and is from 1.5 to 2.
  KaiserBessel(double width, double oversampling)
      : width_(width),
        oversampling_(oversampling),
        beta_(0.99 * std::numbers::pi * width * (1 - 0.5 / oversampling)),
        series_(width <= 9 ? 32 : 56) {
    series_[0] = beta_ / (width * std::sinh(beta_));
    for (std::size_t k = 1; k < series_.size(); ++k) {
      series_[k] = series_[k - 1] * beta_ * beta_ / static_cast<double>(4 * k * k);
    }
  }

  double width() const { return width_; }

  // Returns the kernel at `first`, first + 1, ... grid points from its centre. Its integral is 1.
  template <int Count>
  std::array<double, Count> values(double first) const {
    std::array<double, Count> heights;
    std::array<double, Count> sums{};
    for (int i = 0; i < Count; ++i)
      heights[i] = 1 - 4 * (first + i) * (first + i) / (width_ * width_);
    for (auto term = series_.rbegin(); term != series_.rend(); ++term) {
      for (int i = 0; i < Count; ++i) sums[i] = sums[i] * heights[i] + *term;
    }
    for (int i = 0; i < Count; ++i) sums[i] = heights[i] < 0 ? 0 : sums[i];
    return sums;
  }

  // Returns the kernel's transform at a frequency in cycles per grid point, up to 1 / (2 x
  // oversampling).
  double transform(double frequency) const {
    const double scaled = std::numbers::pi * width_ * frequency;
    const double root = std::sqrt(beta_ * beta_ - scaled * scaled);
    return series_[0] * width_ * std::sinh(root) / root;
  }

  Doubles transform(Doubles frequency) const {
    const Doubles scaled = std::numbers::pi * width_ * frequency;
    const Doubles root = sqrt(beta_ * beta_ - scaled * scaled);
    const Doubles rising = exp_lanes(root);
    return series_[0] * width_ * (rising - 1 / rising) / (2 * root);
  }

  // Returns a bound on the relative error of interpolating a complex exponential, as a root mean
  // square over the frequencies in the band. It holds for widths up to 9. The exponential factor is
  // roughly the ratio of the transform at the first alias to that at the edge of the band. The
  // factor 5 comes from sweeping the allowed range, as test_band_power.cpp does.
  double aliasing() const {
    return 5 * std::exp(-std::numbers::pi * width_ * std::sqrt(1 - 1 / oversampling_));
  }

  // Returns a bound on the absolute error at any one frequency in the band, before the division by
  // transform(). That error is the sum of the aliases, and c W is the size of the transform at pi W
  // f = beta. The factor 0.6 also comes from a sweep. The bound leaves out the rounding of double
  // precision, which exceeds it at the largest widths.
  double leakage() const { return 0.6 * series_[0] * width_; }

 private:
  double width_;
  double oversampling_;
  double beta_;
  // The coefficients of K as a power series in 1 - (2 x / W)^2. A wider kernel has a larger beta,
  // and needs more terms.
  std::vector<double> series_;
};

}  // namespace tsextend
