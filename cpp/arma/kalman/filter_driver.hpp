// Runs the Kalman filter over many series, for their one-step prediction errors.
#pragma once

#include <functional>

#include "arma/kalman/state_space.hpp"
#include "base/series/view.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Sums over the observed values of a standardised series, with errors v and variances F.
template <class T>
struct Sums {
  T squares{};   // of v^2 / F; not finite if the series holds an infinity or overflows
  T log_det{};   // of log F
  T observed{};  // of 1
  T peak{};      // the most that one tile has added to the squares

  Sums& operator+=(const Sums& other) {
    squares += other.squares;
    log_det += other.log_det;
    observed += other.observed;
    peak = larger(other.peak, peak);
    return *this;
  }
};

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
