// Measures how near the roots of a fitted model lie to the unit circle, and to each other.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/index.hpp"
#include "fit/likelihood/seasonal_map.hpp"

namespace tsextend {

// The least distances between inverse roots and other points. Each is infinite without such roots.
struct RootMargins {
  double ar_from_one;
  double ar_from_circle;
  double ma_from_circle;
  double ar_from_ma;

  // Returns whether the model looks like a maximum that chance has made in a likelihood with roots
  // to spare. Those are narrow peaks or notches in the spectrum, from roots that are at the circle
  // or that nearly cancel. The limit for the circle is that of R's auto.arima. Chance separates two
  // roots by about 1 / sqrt(n), so the limit for cancelling roots is wider in a short series. With
  // these limits a simple model is recognised about 70% of the time, as `bench/run orders` shows.
  bool is_doubtful(Index observed) const {
    const double least_apart =
        std::clamp(3.5 / std::sqrt(static_cast<double>(observed)), 0.15, 0.35);
    return ar_from_circle < kLeastFromCircle || has_ma_at_circle() || ar_from_ma < least_apart;
  }
  bool has_ma_at_circle() const { return ma_from_circle < kLeastFromCircle; }

  static constexpr double kLeastFromCircle = 1 - 1 / 1.01;
};

// The MA factors must be invertible. The roots of the seasonal factors are those in B^s.
RootMargins root_margins(const Factors& factors);

}  // namespace tsextend
