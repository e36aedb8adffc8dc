// Tests whether the groups share one cycle, against a cycle of its own for each at that frequency.
//
// Each group has its own variance, and so its own F test of the common cycle against its own. Those
// are put on the chi-squared scale and added up. The terms of the common cycle come off the degrees
// of freedom of all groups in proportion.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

struct GroupComparison {
  double statistic = 0;  // chi-squared if the groups share their cycle
  double degrees = 0;    // 0 if they cannot be compared
  double excess = 0;     // the power that their own cycles add, less what chance would add
};

// One thread's working state.
class GroupCheck {
 public:
  GroupComparison compare(const WaveFit& common);

  // The residuals of the groups' own cycles, from the last comparison.
  const std::vector<double>& own_residuals() const { return own_residuals_; }

 private:
  // Groups whose variance is estimated together.
  struct Pool {
    double terms = 0;    // of their own cycles
    double degrees = 0;  // that those leave
    double own_squares = 0;
    double common_squares = 0;
  };

  void fit_own_cycles(const WaveFit& common);
  Index fit_common_cycle(const WaveFit& common);

  std::vector<double> own_residuals_;
  std::vector<double> weights_;
  std::vector<double> weighted_;
  std::vector<Pool> pools_;     // the first holds all groups that are too small to stand alone
  std::vector<Index> pool_of_;  // each group
  OrthonormalColumns columns_;
};

}  // namespace tsextend
