// The Fourier sums of c_t exp(2 pi i f t) over an even grid of frequencies f, in double precision.
//
// The grid is taken a chunk at a time, so that memory grows only with the number of values plus
// frequencies. Short series use direct products. Longer ones use the type 1 non-uniform FFT, or
// NUFFT (Dutt and Rokhlin, "Fast Fourier transforms for nonequispaced data", 1993). It spreads the
// coefficients onto an even grid by the kernel of wide_kernel.hpp, transforms that grid, and
// divides by the kernel's transform.
#pragma once

#include <memory>
#include <vector>

#include "cycle/model/frequencies.hpp"

namespace tsextend {

class TrigSums {
 public:
  virtual ~TrigSums() = default;

  // Sums over a range of the values, for the chunk that starts at frequency number `first`. The
  // real parts go to `out`, and the imaginary parts a chunk's length later.
  virtual void compute(Index first, const double* coefficients, IndexRange values,
                       double* out) const = 0;
};

class TrigSumPlan {
 public:
  // Plans for `size` times, when the caller will hold `sums` sums at once.
  TrigSumPlan(const TrialFrequencies& grid, Index size, Index sums);

  Index chunk() const { return chunk_; }

  // Returns the rough time for one sum over this many values, on the whole grid.
  double nanoseconds(Index values) const;

  // Prepares sums at these times. The result shares this plan's working memory.
  std::unique_ptr<TrigSums> at(std::vector<double> times);

  struct Work;

 private:
  TrialFrequencies grid_;
  bool uses_nufft_;
  Index chunk_;
  std::shared_ptr<Work> work_;
};

}  // namespace tsextend
