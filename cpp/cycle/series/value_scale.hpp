// Converts between the unit of x and that of a series' standardised values.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/series/observations.hpp"

namespace tsextend {

class ValueScale {
 public:
  // Standardises the values. Returns false if they are constant.
  bool standardise(Observations& series) {
    const double of_largest = relative_rounding(series.values);
    first_given_ = series.values[0];
    scale_ = tsextend::standardise(series, /*centred=*/true);
    first_ = series.values[0];
    rounding_ = of_largest * scale_.largest;
    return scale_.size != 0;
  }

  // Returns the error in a stored value, in standard deviations.
  double rounding() const { return rounding_; }
  // Returns the size of the residuals that values which lie exactly on a model still leave, from
  // the rounding of a double.
  double negligible() const { return std::min(rounding_, 0x1p-52 * scale_.largest); }

  // These convert a standardised difference, and a standardised value, to the unit of x.
  double size_of(double value) const { return std::ldexp(value * scale_.size, scale_.exponent); }
  double level_of(double value) const { return first_given_ + size_of(value - first_); }

 private:
  Scale scale_{};
  double first_given_ = 0;
  double first_ = 0;
  double rounding_ = 0;
};

}  // namespace tsextend
