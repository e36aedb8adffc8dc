// The limits of one series, in standard form. Each limit b becomes
//
//   (b - E[x_t | the given values]) / (the scale of the process).
//
// The series that these limits apply to has a mean of zero, and all its given values are zero.
#pragma once

#include <algorithm>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "mvn/box/problem.hpp"
#include "mvn/normal/truncated_normal.hpp"

namespace tsextend {

struct Box {
  // Throws if a conditioning value is missing or infinite.
  Box(const StateSpace& space, const BoxInput& input, Index series);

  Index size() const { return std::ssize(limits); }
  bool has_conditions() const { return std::ranges::find(given, 1) != given.end(); }

  // Marks the given values. The process is stationary, so time is counted from the first value that
  // is limited or given, and ends at the last.
  Pattern given;
  std::vector<Index> times;  // the times of the limited values
  std::vector<Interval> limits;

  bool has_free_value = false;
  bool is_empty = false;

  // An interval that is too narrow for double precision is widened. Its probability is proportional
  // to its width, so adding this to the log probability undoes the change.
  double log_width_ratio = 0;
};

}  // namespace tsextend
