// Compares the cycles of conditions in which subjects are measured repeatedly.
//
// Each subject gets its own cycle in each of its conditions, and a condition's cycle is the mean of
// those. That is the population-mean cosinor. With d the differences of those means from the first
// condition's, the Wald statistic is W = d' S^-1 d. Here S is the sum of u u' over the subjects,
// where u is what a subject's departures from the means contribute to d. For two conditions, W is
// Hotelling's T^2 if all subjects are paired, and its version for unequal covariances if none are.
//
// W has a heavier tail if most of S comes from few subjects. So it is converted to the chi-squared
// scale, as (k - q / 2) log(1 + W / k) for q differences. The degrees of freedom k follow Welch's
// method, in the multivariate form of Krishnamoorthy and Yu (2004):
//
//   k = (q + q^2) / sum over strata of (tr(M^2) + tr(M)^2) / (degrees of the stratum).
//
// A stratum holds the subjects that have the same conditions, and M is its part of S times S^-1.
//
// The draws permute the cycles of a subject among its conditions, and the cycles of all subjects
// that have only one condition among each other. In some designs that leaves a difference in place,
// as when two conditions are paired and a third has its own subjects. Each subject's departure from
// the grand mean then also gets a random sign, as in the wild cluster bootstrap.
#pragma once

#include "cycle/compare/comparison.hpp"

namespace tsextend {

// The exchangeable numbers are the cells' coefficients less their grand mean, with a norm of 1.
class SubjectComparison final : public Comparison {
 public:
  SubjectComparison(CellRegression given, Index conditions);

  void fit(const double* values, double rounding, ConditionFit& out,
           std::vector<double>& exchangeable) const override;
  double standard_error(ConditionFit& fit, const Contrast& contrast) const override;
  Doubles statistics(const double* exchangeable, const std::uint32_t* items, Index stride,
                     Buffer<Doubles>& scratch) const override;

 private:
  struct Stratum {
    IndexRange subjects;
    double degrees;
  };

  std::vector<Index> usable_cells();
  void lay_out(const std::vector<Index>& cells);
  bool leaves_a_difference() const;
  double symmetries() const;

  template <class Conditions, class Terms>
  Doubles compute(Conditions conditions, Terms terms, const double* exchangeable,
                  const std::uint32_t* items, Index stride, Doubles* work) const;

  // The positions of an arrangement hold first the cells of the subjects that have several, and
  // then the others by condition. If signs are flipped, two more positions follow for each subject.
  std::vector<Index> cell_at_;
  std::vector<Index> condition_at_;
  std::vector<IndexRange> subjects_;  // the positions of each
  std::vector<Stratum> strata_;
  std::vector<double> error_factors_;  // 1 / sqrt(n (n - 1)) for each condition of n subjects
};

}  // namespace tsextend
