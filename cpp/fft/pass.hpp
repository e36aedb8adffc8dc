// One stage of an in-place transform by decimation in frequency. In each block of radix x stride
// values it transforms the `radix` values that lie `stride` apart, and applies twiddle factors.
#pragma once

#include <memory>
#include <vector>

#include "fft/twiddle.hpp"

namespace tsextend {

inline constexpr Index kMaxUnrolledRadix = 16;

// exp(-2 pi i j / n)
Twiddle unit_root(Index j, Index n);

// In increasing order, with repeats.
std::vector<Index> prime_factors(Index n);

class Pass {
 public:
  Pass(Index radix, Index stride);
  virtual ~Pass() = default;
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  Index radix() const { return radix_; }
  Index stride() const { return stride_; }

  // Both work on all the blocks in `size` values. The inverse is not normalised.
  virtual void forward(FloatsPair* data, Index size, FloatsPair* scratch) const = 0;
  virtual void inverse(FloatsPair* data, Index size, FloatsPair* scratch) const = 0;

  virtual Index scratch_size() const { return 0; }

  // What this pass adds to LaneFft::roundings().
  virtual double roundings() const;

 protected:
  // The factors for outputs 1 to radix - 1 of the butterfly at offset j in its block.
  const Twiddle* twiddles(Index j) const { return twiddles_.data() + j * (radix_ - 1); }

  // Calls transform(first value) for each butterfly, and applies its twiddles.
  template <bool Inverse, class Transform>
  void each_butterfly(FloatsPair* data, Index size, Transform transform) const {
    for (FloatsPair* block = data; block < data + size; block += radix_ * stride_) {
      for (Index j = 0; j < stride_; ++j) {
        if (!Inverse) transform(block + j);
        for (Index q = 1; q < radix_ && j > 0; ++q) {
          FloatsPair& z = block[j + q * stride_];
          z = exchanged_if<Inverse>(times(exchanged_if<Inverse>(z), twiddles(j)[q - 1]));
        }
        if (Inverse) transform(block + j);
      }
    }
  }

 private:
  Index radix_;
  Index stride_;
  std::vector<Twiddle> twiddles_;
};

// For a radix up to kMaxUnrolledRadix, or any odd one at a cost that grows with its square.
std::unique_ptr<Pass> make_direct_pass(Index radix, Index stride);

}  // namespace tsextend
