// Computes a DFT whose length p is a prime too large to unroll, as a matrix product. With w =
// exp(-2 pi i q t / p), and sums over t from 1 to (p - 1) / 2,
//
//   even_q = x_0 + sum of (x_t + x_(p-t)) Re w,    odd_q = sum of (x_t - x_(p-t)) Im w,
//
// and outputs q and p - q are even_q + i odd_q and even_q - i odd_q. Both matrices are real, so the
// two halves of a FloatsPair may be the parts of one complex series, or two real series.
#pragma once

#include <memory>
#include <vector>

#include "fft/pass.hpp"

namespace tsextend {

class PrimeTransform {
 public:
  explicit PrimeTransform(Index prime);

  Index scratch_size() const { return 4 * half_; }

  // Calls read(t) for each input, and then write(q, even_q, odd_q) for q from 1 to prime / 2.
  // Returns the sum of the inputs, which is output 0.
  template <class Read, class Write>
  TSEXTEND_INLINE FloatsPair run(Read read, Write write, FloatsPair* scratch) const {
    const Index half = half_;
    const FloatsPair origin = read(0);
    FloatsPair total = origin;
    for (Index i = 0; i < half; ++i) {
      const FloatsPair front = read(i + 1);
      const FloatsPair back = read(2 * half - i);
      scratch[i] = front + back;
      scratch[half + i] = front - back;
      total = total + (front + back);
    }
    multiply(origin, scratch);
    for (Index i = 0; i < half; ++i) write(i + 1, scratch[2 * half + i], scratch[3 * half + i]);
    return total;
  }

 private:
  // Multiplies the sums and differences, in the first two quarters of `scratch`, by the matrices.
  // The products go in the last two quarters.
  void multiply(const FloatsPair& origin, FloatsPair* scratch) const;

  Index half_;
  std::vector<float> cosines_;  // indexed by group of outputs, input, and output in the group
  std::vector<float> sines_;
};

// Returns a pass for a prime radix above kMaxRadix.
std::unique_ptr<Pass> make_prime_pass(const Split& split, const Times& times);

}  // namespace tsextend
