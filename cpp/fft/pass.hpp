// One pass of an in-place complex FFT by decimation in frequency (see split.hpp). In each block of
// radix x stride values, it applies a butterfly to every set of `radix` values that lie `stride`
// apart, and multiplies the outputs by any twiddle factors.
#pragma once

#include <memory>
#include <vector>

#include "fft/split.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {

// Holds several vectors of series, one after another. A vector has one series in each lane.
struct VectorData {
  FloatsPair* values;
  Index size;  // the number of values in each series
  Index vectors;
};

// Returns the twiddle factors for outputs 1 to `outputs` of each butterfly in turn, or none if the
// split needs none. `times` is the order in which the sub-transforms take their input.
std::vector<Twiddle> twiddle_table(const Split& split, const Times& times, Index outputs);

// A pass is immutable, so all threads may share one.
class Pass {
 public:
  // `times` is the order in which the sub-transforms take their input.
  Pass(const Split& split, const Times& times)
      : split_(split), twiddles_(twiddle_table(split, times, split.radix - 1)) {}
  virtual ~Pass() = default;
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  const Split& split() const { return split_; }

  // Runs the pass on all the blocks in `size` values.
  virtual void forward(FloatsPair* data, Index size, FloatsPair* scratch) const = 0;

  // Runs the last pass of a transform, and raises each vector's element of `maxima` to the largest
  // squared modulus of its outputs. The outputs need not be stored.
  virtual void largest(VectorData data, FloatsPair* scratch, Floats* maxima) const;

  virtual Index scratch_size() const { return 0; }

 protected:
  // Returns the factors for outputs 1 to radix - 1 of the butterfly at offset j in its block.
  const Twiddle* twiddles(Index j) const { return twiddles_.data() + j * (split_.radix - 1); }

 private:
  Split split_;
  std::vector<Twiddle> twiddles_;
};

// These bound the error of a butterfly in roundings of 2^-24. To first order, no output is off by
// more than that many roundings times the sum of the moduli of the inputs. The counts of successive
// passes add up, since each input of a transform reaches each output by one path, with a factor of
// modulus 1.
double real_butterfly_roundings(Index radix);
double complex_butterfly_roundings(Index radix);

// Rounding a twiddle factor moves each part by at most half a rounding, and so its value by 0.71. A
// complex product adds at most sqrt(5) = 2.24 roundings.
inline constexpr double kTwiddleRoundings = 3;

// Raises each vector's element of `maxima` to the largest squared modulus of its values.
inline void update_maxima(VectorData data, Floats* maxima) {
  const FloatsPair* z = data.values;
  for (Index vector = 0; vector < data.vectors; ++vector) {
    Floats maximum = maxima[vector];
    for (const FloatsPair* end = z + data.size; z < end; ++z)
      maximum = larger(maximum, squared_modulus(*z));
    maxima[vector] = maximum;
  }
}

// Returns a pass for a radix from 2 to kMaxRadix.
std::unique_ptr<Pass> make_unrolled_pass(const Split& split, const Times& times);

}  // namespace tsextend
