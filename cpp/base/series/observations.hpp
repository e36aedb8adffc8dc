// The values of one series without its gaps, and their robust centring and scaling.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/series/view.hpp"

namespace tsextend {

struct Observations {
  // Throws if a value is infinite. A complex value is missing if either part is.
  void read(const SeriesView& x, Index series);

  // Ends a real series after so many observed values, if it has more.
  void keep_first(Index most);

  Index length() const { return std::ssize(positions); }
  double* part(int which) { return values.data() + which * count; }
  const double* part(int which) const { return values.data() + which * count; }

  Index count = 0;
  int parts = 1;
  std::vector<double> values;            // `count` real parts, then as many imaginary ones
  std::vector<std::uint32_t> positions;  // of the values, and then of the gaps
};

// The most that rounding can have moved a value, as a share of the largest. The values tell their
// precision, and not their type, so that a series gives one result however it is stored.
double relative_rounding(std::span<const double> values);

// The standard deviation is `size` x 2^exponent, which need not fit a double.
struct Spread {
  double size;  // 0 for a series with no variation
  int exponent;
  double offset;  // the largest modulus before centring, in standard deviations
};

// Makes the squares sum to the degrees of freedom: the count, less one if the mean is taken off.
Spread standardise(Observations& series, bool centred);

// Between values that are next to each other in time, for a standardised series.
double lag_one_autocorrelation(const Observations& series);

}  // namespace tsextend
