// The first stage of a transform of real series, which gathers its own input.
//
// Of the `radix` shorter transforms that follow, half mirror the others and are left out. Those
// that remain are complex, and are called columns. The frequencies that they lack are those of the
// input folded onto a shorter period, which is real again and is called the rest.
#pragma once

#include <memory>
#include <vector>

#include "base/simd/permuted_view.hpp"
#include "fft/lane_fft.hpp"

namespace tsextend {

class RealPass {
 public:
  // Where the first vector's results go. Each later one's rest follows that of the one before.
  struct Target {
    FloatsPair* columns;
    Index stride;  // from one vector's columns to the next
    Floats* rest;  // the sums of each butterfly: for an even radix, of its even and its odd inputs
  };

  // `times` is the order in which a column takes its input.
  RealPass(const Split& split, const Times& times);
  virtual ~RealPass() = default;
  RealPass(const RealPass&) = delete;
  RealPass& operator=(const RealPass&) = delete;

  const Split& split() const { return split_; }

  // The rows are the inputs of one butterfly after another. A prime above kMaxRadix needs an even
  // number of vectors.
  virtual void forward(const PermutedView& view, const Target& target,
                       FloatsPair* scratch) const = 0;

  virtual Index scratch_size() const { return 0; }

 protected:
  // For each butterfly, the factors of its columns.
  const Twiddle* twiddles() const { return twiddles_.data(); }

 private:
  Split split_;
  std::vector<Twiddle> twiddles_;
};

std::unique_ptr<RealPass> make_real_pass(const Split& split, const Times& times);

}  // namespace tsextend
