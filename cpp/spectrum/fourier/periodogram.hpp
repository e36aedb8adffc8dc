// Intensities in double precision: the reported ones, and those of draws too close to call.
#pragma once

#include "base/runtime/buffer.hpp"
#include "base/series/observations.hpp"
#include "fft/dft.hpp"
#include "spectrum/fourier/options.hpp"

namespace tsextend {

// One thread's working state.
class Periodogram {
 public:
  explicit Periodogram(Dft dft) : dft_(std::move(dft)) {}

  // Transforms `values`, which are laid out as those of `series`, with zeros in its gaps.
  void compute(const Observations& series, const double* values);

  // |DFT| / sqrt(count), at any frequency below the length.
  double intensity(Index frequency) const;
  double largest(Band band) const;

 private:
  double power(Index frequency) const;

  Dft dft_;
  Buffer<double> transform_;
  double count_ = 1;
};

}  // namespace tsextend
