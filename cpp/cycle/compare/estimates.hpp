// The baseline, amplitude and peak time of each condition, and their differences from those of the
// reference. Standard errors come from the delta method.
#pragma once

#include <vector>

#include "cycle/compare/comparison.hpp"
#include "cycle/model/wave.hpp"
#include "cycle/series/value_scale.hpp"

namespace tsextend {

// Each thread has its own object.
class ConditionEstimator {
 public:
  // Returns the estimates of each condition, in the unit of x. They are valid until the next call.
  std::span<const ConditionEstimates> estimate(const Comparison& comparison, double period,
                                               const ValueScale& scale, ConditionFit& fit);

 private:
  Wave wave_;
  WaveShape reference_;
  WaveShape other_;
  std::vector<double> baseline_gradient_;
  std::vector<ConditionEstimates> estimates_;
};

}  // namespace tsextend
