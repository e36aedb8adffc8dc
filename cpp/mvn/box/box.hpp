// One series' limits, for the standardised process with the conditional mean taken off. What is
// left of each conditioning value is then zero.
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

  // By stationarity, time starts at the first value that is limited or given, and ends at the last.
  Pattern given;
  std::vector<Index> times;  // of the values that have a finite limit
  std::vector<Interval> limits;

  bool has_free_value = false;
  bool is_empty = false;

  // Widths too small for a double are enlarged, and this is the logarithm of the change.
  double log_factor = 0;
};

}  // namespace tsextend
