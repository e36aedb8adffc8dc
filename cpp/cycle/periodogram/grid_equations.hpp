// The normal equations at every frequency of an even grid, from Fourier sums in double precision.
//
// equations_from_sums.hpp covers a diagonal whitening. If W is bidiagonal, W'W is tridiagonal, and
// the product of harmonics j and k also has terms that join neighbouring times. Those are Fourier
// sums too, at the artificial times j t_i + k t_(i-1) and j t_i - k t_(i-1).
#pragma once

#include <memory>
#include <vector>

#include "cycle/periodogram/equations_from_sums.hpp"
#include "cycle/periodogram/trig_sums.hpp"

namespace tsextend {

class GridEquations {
 public:
  // The design must outlive the object. All later whitenings must be diagonal if `typical` is.
  GridEquations(const Design& design, const Whitening& typical);

  // Returns the rough time for the whole grid.
  double nanoseconds() const;

  // Begins a pass over the grid. If `residuals.z` is null, the power is 0.
  void start(const Residuals& residuals);

  // Solves at the frequencies from `first` on, one in each lane. `first` must run through the
  // multiples of kDoubleLanes in order.
  Solution<Doubles> solve(Index first);

  const NormalEquations<Doubles>& equations() const { return equations_; }

 private:
  // The sums of neighbouring times follow those of the layout.
  Index sum_count() const {
    return layout_.count() + (is_diagonal_ ? 0 : design_.columns() * design_.harmonics);
  }

  // Returns where the sums are stored for the chunk that starts at this frequency.
  double* sums_of(Index first) const { return &sums_[holds_all_ ? 2 * first * sum_count() : 0]; }

  void plan_sums();
  void load_chunk(Index first);

  const Design& design_;
  bool is_diagonal_;
  SumLayout layout_;
  TrigSumPlan plan_;
  std::vector<std::unique_ptr<TrigSums>> multiples_;   // at the times k t, from k = 1 on
  std::vector<std::unique_ptr<TrigSums>> neighbours_;  // by j, then k, then the sign of k
  Buffer<double> coefficients_;
  Buffer<double> sums_;
  bool holds_all_ = false;  // whether sums_ has room for all chunks, and not just for one
  Index loaded_ = 0;        // the first frequency of the current chunk
  const Whitening* whitening_ = nullptr;
  const Whitening* cached_ = nullptr;  // the whitening whose sums are stored for the whole grid
  bool can_cache_ = false;
  bool has_residuals_ = false;
  double total_weight_ = 1;
  NormalEquations<Doubles> equations_;
};

}  // namespace tsextend
