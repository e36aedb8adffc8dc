// The least-squares power at every trial frequency, in double precision.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cycle/power/grid_equations.hpp"
#include "cycle/power/local_basis.hpp"

namespace tsextend {

// One thread's working state, for one design. That and the scratch `basis` must outlive it.
class CyclePeriodogram {
 public:
  CyclePeriodogram(const Design& design, bool has_lag, LocalBasis& basis);

  // Valid until the next call.
  std::span<const double> compute(const Residuals& residuals);

 private:
  void take_slowly(const Residuals& residuals, Index number);
  void flush(const Residuals& residuals);

  const Design& design_;
  std::optional<GridEquations> grid_;  // where that is quicker
  LocalBasis& basis_;
  std::vector<Index> waiting_;
  Buffer<double> power_;
};

}  // namespace tsextend
