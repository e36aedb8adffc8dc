// The normal equations at every frequency of an even grid, from Fourier sums in double precision.
// The whitening must be diagonal.
#pragma once

#include <memory>
#include <vector>

#include "cycle/periodogram/equations_from_sums.hpp"
#include "cycle/periodogram/trig_sums.hpp"

namespace tsextend {

class GridEquations {
 public:
  // The design must outlive the object.
  explicit GridEquations(const Design& design);

  // Returns the rough time for the whole grid.
  double nanoseconds() const;

  // Begins a pass over the grid. If `residuals.z` is null, the power is 0.
  void start(const Residuals& residuals);

  // Solves at the frequencies from `first` on, one in each lane. `first` must run through the
  // multiples of kDoubleLanes in order.
  Solution<Doubles> solve(Index first);

  const NormalEquations<Doubles>& equations() const { return equations_; }

 private:
  Index sum_count() const { return layout_.count(); }

  // Returns where the sums are stored for the chunk that starts at this frequency.
  double* sums_of(Index first) const { return &sums_[holds_all_ ? 2 * first * sum_count() : 0]; }

  void plan_sums();
  void load_chunk(Index first);

  const Design& design_;
  SumLayout layout_;
  TrigSumPlan plan_;
  std::vector<std::unique_ptr<TrigSums>> multiples_;  // at the times k t, from k = 1 on
  Buffer<double> coefficients_;
  Buffer<double> sums_;
  bool holds_all_ = false;  // whether sums_ has room for all chunks, and not just for one
  Index loaded_ = 0;        // the first frequency of the current chunk
  const Whitening* whitening_ = nullptr;
  const Whitening* cached_ = nullptr;  // the whitening whose sums are stored for the whole grid
  bool has_residuals_ = false;
  NormalEquations<Doubles> equations_;
};

}  // namespace tsextend
