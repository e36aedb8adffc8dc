// The spreading step of the type 1 non-uniform fast Fourier transform, or NUFFT (Dutt and Rokhlin,
// "Fast Fourier transforms for nonequispaced data", 1993).
//
// The aim is the sums of c_t exp(2 pi i k step t), for a chunk of consecutive k that is centred on
// 0. Each c_t is spread onto `Taps` neighbouring cells of an even, periodic grid, with the weights
// of a Kaiser-Bessel kernel. The FFT of the cells is then each sum times the kernel's own
// transform, which gain() divides out. For a chunk that is centred on a frequency f, the caller
// first multiplies each c_t by exp(2 pi i f t).
#pragma once

#include <array>
#include <cmath>

#include "base/index.hpp"
#include "fft/power/kaiser_bessel.hpp"

namespace tsextend {

// The cells that one value is spread onto, and its weight in each.
template <int Taps>
struct Footprint {
  Index cell;  // the first cell; later ones wrap round the end of the grid
  std::array<double, Taps> taps;
};

template <int Taps>
class Spreading {
 public:
  // `step` is the spacing of the frequencies. There must be at least 1.5 times as many cells as
  // frequencies in a chunk.
  Spreading(double step, Index chunk, Index cells)
      : step_(step),
        chunk_(chunk),
        cells_(cells),
        kernel_(Taps, std::min(2.0, static_cast<double>(cells) / static_cast<double>(chunk))) {}

  Footprint<Taps> footprint(double time) const {
    const double cycles = -step_ * time;
    const double position = (cycles - std::round(cycles)) * static_cast<double>(cells_);
    const double first = std::ceil(position - Taps / 2.0);
    return {(static_cast<Index>(first) + 2 * cells_) % cells_,
            kernel_.values<Taps>(first - position)};
  }

  // Returns the output of the FFT that holds frequency i of the chunk.
  Index bin(Index i) const { return (i - chunk_ / 2 + cells_) % cells_; }

  // Returns the factor by which that output must be multiplied.
  double gain(Index i) const {
    const Index from_middle = i - chunk_ / 2;
    return 1 / kernel_.transform(static_cast<double>(from_middle) / static_cast<double>(cells_));
  }

  // Before the gain is applied, no sum is off by more than this times the sum of |c_t|.
  double leakage() const { return kernel_.leakage(); }

 private:
  double step_;
  Index chunk_;
  Index cells_;
  KaiserBessel kernel_;
};

}  // namespace tsextend
