// Describes a fitted model in the unit of x, in the form from which Python predicts and plots.
#pragma once

#include <span>

#include "cycle/model/sampling.hpp"
#include "cycle/series/rows.hpp"
#include "cycle/series/value_scale.hpp"

namespace tsextend {

// A fit to the standardised values of a row.
struct StandardFit {
  std::span<const double> coefficients;  // of the cycles
  std::span<const double> baseline;      // at each value, with the effect of the regressors
  std::span<const double> weights;       // of the values, which sum to 1
};

FittedCurve describe_curve(const CycleRow& row, const Sampling& sampling, Index trend,
                           const ValueScale& scale, const StandardFit& fit);

}  // namespace tsextend
