// One pass of an FFT of real series, which gathers its own input.
//
// A pass splits the transform into `radix` sub-transforms (see split.hpp). For real input, numbers
// q and radix - q give conjugate frequencies, so only those with 0 < q < radix / 2 are computed.
// Their inputs are complex, and are called columns.
//
// Sub-transform 0, and radix / 2 if the radix is even, are left. Their frequencies are those of the
// input wrapped onto a shorter period L = wrapped_length(split),
//
//   y_t = x_t + x_(t+L) + x_(t+2L) + ...
//
// This wrapped series is real again, and is the input of the next pass.
#pragma once

#include <memory>
#include <vector>

#include "base/simd/permuted_view.hpp"
#include "fft/lane_fft.hpp"

namespace tsextend {

class RealPass {
 public:
  // Tells where the results for the first vector of series go. The wrapped series of each later
  // vector follows that of the one before.
  struct Target {
    FloatsPair* columns;
    Index stride;  // the distance from one vector's columns to the next's
    // Each butterfly writes the sum of its inputs here, or for an even radix the sums of its even
    // and of its odd inputs.
    Floats* wrapped;
  };

  // `times` is the order in which a column takes its input.
  RealPass(const Split& split, const Times& times)
      : split_(split), twiddles_(twiddle_table(split, times, (split.radix - 1) / 2)) {}
  virtual ~RealPass() = default;
  RealPass(const RealPass&) = delete;
  RealPass& operator=(const RealPass&) = delete;

  const Split& split() const { return split_; }

  // Runs the pass on each vector of the view, whose rows are the inputs of one butterfly after
  // another. A prime radix above kMaxRadix needs an even number of vectors.
  virtual void forward(const PermutedView& view, const Target& target,
                       FloatsPair* scratch) const = 0;

  virtual Index scratch_size() const { return 0; }

 protected:
  // Returns the twiddle factors of the columns, for each butterfly in turn.
  const Twiddle* twiddles() const { return twiddles_.data(); }

 private:
  Split split_;
  std::vector<Twiddle> twiddles_;
};

std::unique_ptr<RealPass> make_real_pass(const Split& split, const Times& times);

}  // namespace tsextend
