// The limits of one series, in standard form. Each limit b becomes
//
//   (b - E[x_t | the given values]) / (the scale of the process).
//
// The series that these limits apply to has a mean of zero, and all its given values are zero.
#pragma once

#include <algorithm>
#include <map>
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
  bool is_empty() const { return empty_from >= 0; }
  double log_widening() const;

  // Returns the box of the first `count` limited values, with all of the given ones.
  Box first(Index count) const;

  // Marks the given values. The process is stationary, so time is counted from the first value that
  // is limited or given, and ends at the last.
  Pattern given;
  std::vector<Index> times;  // the times of the limited values
  std::vector<Interval> limits;

  Index start = 0;  // the position in the series of time 0

  bool has_free_value = false;
  // The first position of the series whose interval is empty, or -1. The limits stop before it.
  Index empty_from = -1;

  // An interval that is too narrow for double precision is widened. This holds the log of the
  // factor for each such limited value. The probability is proportional to the width, so
  // subtracting that from the log probability undoes the change.
  std::map<Index, double> widened;
};

}  // namespace tsextend
