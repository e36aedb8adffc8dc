// Fourier intensities in double precision. They serve the observed series, and the draws that the
// prefilter cannot decide.
#pragma once

#include "base/runtime/buffer.hpp"
#include "base/series/observations.hpp"
#include "fft/dft.hpp"
#include "spectrum/fourier/options.hpp"

namespace tsextend {

class Periodogram {
 public:
  explicit Periodogram(Dft dft) : dft_(std::move(dft)) {}

  // Transforms `values`, which are laid out as those of `series`, with zeros in its gaps.
  void compute(const Observations& series, const double* values);

  // Returns |DFT| / sqrt(the number of observed values), at any Fourier index below the length.
  double intensity(Index frequency) const;
  double largest(Band band) const;
  // Returns the first index from `from` on with at least this intensity. There must be one.
  Index first_reaching(double intensity, Index from) const;

 private:
  double power(Index frequency) const;

  Dft dft_;
  Buffer<double> transform_;
  double count_ = 1;
};

}  // namespace tsextend
