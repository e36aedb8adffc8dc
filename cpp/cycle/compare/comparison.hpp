// The interface of the two tests of whether conditions share a cycle. One takes each value as a
// unit of evidence (by_values.hpp), and the other each subject (by_subjects.hpp).
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "base/failure_reason.hpp"
#include "base/runtime/buffer.hpp"
#include "cycle/compare/cells.hpp"
#include "engine/permute/arrangements.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

// What a design allows, whatever its values are.
struct DesignFacts {
  FailureReason failure = FailureReason::kNone;
  Index failed_condition = 0;
  std::vector<Index> units;  // the number of values or of subjects in each condition
  Index subjects = 0;
  Index cells_left_out = 0;  // whose times cannot give their cycle
  double degrees = 0;        // the residual degrees of freedom of all conditions together
  double least_degrees = 0;  // and those of the condition that has the fewest
  double least_pvalue = 0;   // a lower bound, or 0 if none is known
  bool flips_signs = false;  // if so, the draws are no permutations, and are never enumerated
};

// The fit to one series.
struct ConditionFit {
  CellFit of_cells;
  std::vector<double> estimates;  // as for a cell, but of each condition
  std::vector<double> variances;  // of the noise in each condition, if the test estimates them
  std::vector<double> work;
};

// A linear function of the estimates of one condition, less one of the reference's. Each gradient
// has an element for each estimate.
struct Contrast {
  Index condition;
  const double* gradient;
  const double* of_reference = nullptr;  // null for none
};

// All threads may share one object.
class Comparison {
 public:
  Comparison(CellRegression regression, Index conditions)
      : regression(std::move(regression)), conditions(conditions) {}
  virtual ~Comparison() = default;

  // Fits standardised values, each of which may be off by `rounding`. Writes the numbers from which
  // statistics() computes the draws.
  virtual void fit(const double* values, double rounding, ConditionFit& out,
                   std::vector<double>& exchangeable) const = 0;

  virtual double standard_error(ConditionFit& fit, const Contrast& contrast) const = 0;

  // Returns the statistic, from 0 to 1, for an arrangement in each lane. That of lane i starts at
  // items[i x stride].
  virtual Doubles statistics(const double* exchangeable, const std::uint32_t* items, Index stride,
                             Buffer<Doubles>& scratch) const = 0;

  // The dimension of the differences between the conditions' cycles.
  Index differences() const { return (conditions - 1) * regression.terms(); }

  const CellRegression regression;
  const Index conditions;
  DesignFacts facts;
  Arrangements arrangements;
};

}  // namespace tsextend
