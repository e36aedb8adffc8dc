// The times at which the values of a series were observed.
#pragma once

#include <span>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

struct Sampling {
  // The times must be sorted within each group.
  Sampling(std::span<const double> given, std::vector<IndexRange> groups);

  Index size() const { return std::ssize(times); }

  // Returns the most that the rounding of the times can move a phase at this frequency, in radians.
  double phase_error(double frequency) const;

  // Returns the mean square that other columns must leave of a cosine or a sine at this frequency,
  // if it is to count as independent of them.
  double least_share(double frequency) const;

  // Returns the time from 0 up to the period that has the same phase as a time from the centre.
  double within_period(double time, double period) const;

  std::vector<double> times;  // measured from `centre`, so that a large offset costs no accuracy

  // A group is a separate record, such as one subject's or one instrument's. The noise of different
  // groups is independent.
  std::vector<IndexRange> groups;

  double centre;
  double span;
  double rounding;  // the largest error in a time as it was given
};

}  // namespace tsextend
