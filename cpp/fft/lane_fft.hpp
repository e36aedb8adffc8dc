// A single-precision FFT with one transform in each SIMD lane, so that it needs no shuffles.
//
// It runs in place and leaves its output in digit-reversed order, which costs nothing when only a
// maximum is wanted.
#pragma once

#include <memory>
#include <vector>

#include "fft/pass.hpp"

namespace tsextend {

class LaneFft {
 public:
  enum class Primes : std::uint8_t { kFastest, kDirect };

  // For a length of 2 or more. Only a transform with direct primes can convolve.
  explicit LaneFft(Index length, Primes primes = Primes::kFastest);

  // Roughly the vector operations for each value, with direct primes.
  static double cost(Index length);

  Index length() const { return length_; }
  Index scratch_size() const;

  // Where forward() leaves a frequency.
  Index slot(Index frequency) const;

  // No output is off by more than roundings() x 2^-24 x sqrt(length) x the norm of the input.
  double roundings() const;

  void forward(FloatsPair* data, FloatsPair* scratch) const { forward_from(0, data, scratch); }

  // Transforms, multiplies by `spectrum` (in slot order) and transforms back. Returns the sum of
  // the input.
  FloatsPair convolve(FloatsPair* data, const Twiddle* spectrum, FloatsPair* scratch) const {
    return convolve_from(0, data, spectrum, scratch);
  }

 private:
  void forward_from(std::size_t level, FloatsPair* data, FloatsPair* scratch) const;
  FloatsPair convolve_from(std::size_t level, FloatsPair* data, const Twiddle* spectrum,
                           FloatsPair* scratch) const;

  Index length_;
  std::vector<std::unique_ptr<Pass>> passes_;
};

}  // namespace tsextend
