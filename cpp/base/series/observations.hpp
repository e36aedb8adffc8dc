// The observed values of one series, without its gaps, and their centring and scaling. The steps
// are exact for data that are huge, tiny or far from zero.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

struct Observations {
  // Throws if a value is infinite. A complex value is missing if either part is.
  void read(const SeriesView& x, Index series);

  // Truncates a real series after its first `most` observed values.
  void keep_first(Index most);

  // The length includes the gaps.
  Index length() const { return std::ssize(positions); }
  // Part 0 holds the real parts of the values, and part 1 the imaginary parts.
  double* part(int which) { return values.data() + which * count; }
  const double* part(int which) const { return values.data() + which * count; }

  Index count = 0;
  int parts = 1;
  std::vector<double> values;            // `count` real parts, then as many imaginary ones
  std::vector<std::uint32_t> positions;  // the time index of each value, and then of each gap
};

// Returns the largest error that storing the values can have caused, as a fraction of the largest
// value. The precision is inferred from the values and not from their type, so that a series gives
// the same result however it is stored.
double relative_rounding(std::span<const double> values);

// The standard deviation of a series is `size` x 2^exponent, which may overflow a double.
struct Scale {
  double size;  // 0 for a series with no variation
  int exponent;
  double largest;  // the largest modulus before centring, in standard deviations
};

// Scales the values so that their squares sum to the degrees of freedom, which are the count, less
// one if the mean is subtracted. Returns the standard deviation that they had.
Scale standardise(Observations& series, bool centred);

}  // namespace tsextend
