// The permutation test of whether a cycle of known period differs between conditions.
//
// Each condition has its own baseline. Under the null hypothesis all share one cycle, and under the
// alternative each has its own. compare/by_values.hpp describes the test for independent values,
// and compare/by_subjects.hpp the one for subjects that are measured repeatedly.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "cycle/model/options.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {

// The caller's arrays.
struct CompareOutputs {
  // These have an element for each condition of each series.
  std::vector<std::pair<double ConditionEstimates::*, double*>> estimates;
  Index* units;

  // These have one for each series. All but the first and the last are fields of DesignFacts.
  double* observed;
  std::uint8_t* failure;
  Index* failed_condition;
  Index* subjects;
  Index* cells_left_out;
  double* least_degrees;
  double* least_pvalue;
  bool* flips_signs;
  bool* has_confounded_regressor;

  // This is null unless it is wanted, which needs a single series. The curve has the cycle of each
  // condition, and a baseline for each value that is its condition's or its subject's own.
  FittedCurve* curve = nullptr;
};

// The groups of the input are the conditions, numbered from 0. Returns how many draws it has put in
// the null distribution.
Index compare_cycles(const CycleInput& input, const CompareOptions& options,
                     const DrawOptions& draws, const CompareOutputs& out,
                     const CountOutputs& counts);

// Returns the rough time for one draw of a series of this length.
double comparison_nanoseconds(Index length, const CompareOptions& options);

}  // namespace tsextend
