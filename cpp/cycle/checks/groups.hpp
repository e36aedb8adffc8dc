// Tests whether the groups share one cycle, against the alternative that each has its own cycle at
// the same frequency.
//
// Each group has its own variance, and so its own F test of the common cycle against its own. The F
// statistics are converted to the chi-squared scale and added up. The parameters of the common
// cycle are subtracted from the degrees of freedom of the groups in proportion.
#pragma once

#include <vector>

#include "base/normal_scores.hpp"
#include "base/regression/orthonormal_columns.hpp"
#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

// A cycle that was fitted to all groups together.
struct CommonCycle {
  const Design& design;
  const double* columns;  // whitened, orthogonal to the baseline, and with norms of about 1
  Index count;            // of those columns
  const double* residuals;
  Index shared_columns;  // the number of other fitted columns that all groups share
};

struct GroupComparison {
  // Returns the statistic as a normal deviate.
  double score() const { return degrees > 0 ? chi_squared_score(statistic, degrees) : 0; }

  // Whether the groups' cycles differ enough to widen the standard errors. About 2% of common
  // cycles pass this.
  bool widens_errors() const { return score() > 2; }

  // Whether the groups' own cycles add enough to a common one of this power to be worth a note.
  bool matters_beside(double power) const { return excess >= 0.02 * power; }

  double statistic = 0;  // chi-squared if the groups share their cycle
  double degrees = 0;    // 0 if they cannot be compared
  double excess = 0;     // the power that their own cycles add, less what chance would add
};

class GroupCheck {
 public:
  GroupComparison compare(const CommonCycle& common);
  GroupComparison compare(const WaveFit& common);

  // Returns the residuals of the groups' own cycles, from the last comparison.
  const std::vector<double>& own_residuals() const { return own_residuals_; }

 private:
  // Groups whose variance is estimated together.
  struct Pool {
    double terms = 0;    // the number of columns in their own cycles
    double degrees = 0;  // the residual degrees of freedom
    double own_squares = 0;
    double common_squares = 0;
  };

  void fit_own_cycles(const CommonCycle& common);
  Index fit_common_cycle(const CommonCycle& common);

  std::vector<double> own_residuals_;
  std::vector<double> weights_;
  std::vector<double> weighted_;
  std::vector<Pool> pools_;     // the first holds all groups that are too small to stand alone
  std::vector<Index> pool_of_;  // the pool of each group
  OrthonormalColumns columns_;
};

}  // namespace tsextend
