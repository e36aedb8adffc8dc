// A single-precision, mixed-radix complex FFT with one series in each SIMD lane, so that no value
// ever moves between lanes. It computes
//
//   X_k = sum over t of x_t exp(-2 pi i k t / n)
//
// by one pass for each factor of n (see split.hpp). It runs in place, and both its input and its
// output are out of order. That costs nothing when the input is gathered and only a maximum is
// wanted. bench/lane_fft.cpp compares the speed with pocketfft's.
#pragma once

#include <memory>
#include <vector>

#include "fft/pass.hpp"
#include "fft/planner.hpp"

namespace tsextend {

class LaneFft {
 public:
  LaneFft(Index length, Planner& planner);

  Index length() const { return std::ssize(times_); }
  Index scratch_size() const;

  // Returns a bound on the error: no output is off by more than this x 2^-24 x the sum of the
  // moduli of the input.
  double roundings() const;

  // Returns the time of the value that each position of the input must hold.
  const Times& times() const { return times_; }

  // Returns the position at which forward() leaves a frequency, which is called its slot.
  Index slot(Index frequency) const;

  // Transforms the series that follow one another in `size` values.
  void forward(FloatsPair* data, Index size, FloatsPair* scratch) const;

  // Raises each vector's element of `maxima` to the largest squared modulus of its transform. The
  // data are overwritten, and do not hold the transform afterwards.
  void largest(VectorData data, FloatsPair* scratch, Floats* maxima) const;

 private:
  template <class Finish>
  void descend(std::size_t stage, FloatsPair* data, Index size, FloatsPair* scratch,
               const Finish& finish) const;

  Times times_{0};
  std::vector<std::unique_ptr<Pass>> passes_;  // the last to run comes first
};

}  // namespace tsextend
