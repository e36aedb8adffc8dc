// Runs the Kalman filter (see forward.hpp) over many series that share a model.
#pragma once

#include <cmath>
#include <functional>
#include <numbers>

#include "arma/kalman/state_space.hpp"
#include "base/series/view.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Sums over the observed values of a standardised series, with errors v and variances F.
template <class T>
struct Sums {
  T squares{};   // the sum of v^2 / F, which is not finite after an infinity or an overflow
  T log_det{};   // the sum of log F
  T observed{};  // the number of observed values
  T peak{};      // the most that one tile has added to the squares

  Sums& operator+=(const Sums& other) {
    squares += other.squares;
    log_det += other.log_det;
    observed += other.observed;
    peak = larger(other.peak, peak);
    return *this;
  }
};

// Turns the sums of all values into those of the free ones, by subtracting those of the given
// `part`. Returns false if that cancels more than four digits of the squares.
inline bool subtract_given(const Sums<double>& part, Sums<double>& sums) {
  constexpr double kMostCancellation = 1e4;
  sums += {-part.squares, -part.log_det, -part.observed};
  return part.squares < kMostCancellation * (sums.squares + part.observed + 1);
}

inline double log_density_from(const Sums<double>& sums, double log_scale) {
  const double log_unit = std::log(2 * std::numbers::pi) + 2 * log_scale;
  return -0.5 * (sums.squares + sums.log_det + sums.observed * log_unit);
}

template <class V>
Sums<double> lane_of(const Sums<V>& sums, int which) {
  return {lane(sums.squares, which), lane(sums.log_det, which), lane(sums.observed, which),
          lane(sums.peak, which)};
}

// Above this order a covariance for each lane would leave the cache.
inline constexpr Index kMaxLaneOrder = 32;

struct FilterInput {
  const SeriesView* x;
  const SeriesView* keep = nullptr;  // if present, values where it is zero count as missing
  double* residuals = nullptr;       // if present, receives v / sqrt(F)
};

// Receives the sums of consecutive series from `first` on. It is called from several threads.
using SumsSink = std::function<void(Index first, Index count, const Sums<double>* sums)>;

void filter_all(const StateSpace& space, const FilterInput& input, const SumsSink& sink);

// Throws the error for a conditioning value that is missing.
[[noreturn]] void refuse_missing_condition(const SeriesView& x, Index series, Index position);

}  // namespace tsextend
