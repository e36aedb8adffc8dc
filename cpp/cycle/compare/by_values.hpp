// Compares the cycles of conditions whose values are all independent.
//
// The statistic is W / (W + residual degrees of freedom), where W is the Wald statistic of
// wald.hpp. That gives each condition its own variance. For two conditions with the same times, it
// equals the fraction of a shared cycle's residual sum of squares that separate cycles remove.
//
// The draws permute the residuals of the shared cycle within each condition, and fit everything
// again (Freedman and Lane 1983). The shared cycle is fitted by iteratively reweighted least
// squares, with each condition weighted by the precision of its residuals from that cycle. With few
// values, simpler weights fail. For 6 values in one condition and 24 in the other, weights from the
// separate cycles gave up to 8% false alarms at the 5% level and 3% at the 1% level. With 6 in
// each, equal weights gave 11% when the spreads differed.
#pragma once

#include "cycle/compare/comparison.hpp"
#include "cycle/compare/wald.hpp"

namespace tsextend {

// The exchangeable numbers are the residuals with a norm of 1, and then each cell's sum of their
// squares.
class ValueComparison final : public Comparison {
 public:
  ValueComparison(CellRegression given, Index conditions);

  void fit(const double* values, double rounding, ConditionFit& out,
           std::vector<double>& exchangeable) const override;
  double standard_error(ConditionFit& fit, const Contrast& contrast) const override;
  Doubles statistics(const double* exchangeable, const std::uint32_t* items, Index stride,
                     Buffer<Doubles>& scratch) const override;

  const WaldTables<double>& tables() const { return tables_; }

 private:
  void check_design();
  // Adds to the residuals of separate cycles what a shared cycle leaves of their differences.
  template <class Conditions, class Terms, class Regressors>
  void add_differences(Conditions conditions, Terms terms, Regressors shared, const double* values,
                       ConditionFit& fit, double* residuals) const;

  WaldTables<double> tables_;
  std::vector<double> degrees_;       // of freedom, in each cell
  std::vector<Index> cell_of_;        // each condition
  std::vector<double> weight_grams_;  // the products of the estimates' weights, by cell
};

}  // namespace tsextend
