// The Kalman gains for one pattern of gaps, as a table that all series with that pattern can share.
#pragma once

#include <cstdint>
#include <vector>

#include "arma/kalman/state_space.hpp"
#include "base/runtime/buffer.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

// A pattern holds 1 where a value is observed, and 0 at a gap.
using Pattern = std::vector<std::uint8_t>;

// Marks the values that are not NaN as observed.
void find_pattern(const double* values, Index length, Pattern& pattern);

// T is double or DoubleDouble.
template <class T>
class Gains {
 public:
  Gains(const StateSpace& space, Pattern pattern);

  const Pattern& pattern() const { return pattern_; }
  Index length() const { return std::ssize(pattern_); }
  bool observed(Index t) const { return pattern_[t] != 0; }

  // Returns F, K[1], ..., K[r - 1] as in steps.hpp, and then 1 / F.
  const T* operator[](Index t) const { return rows_.data() + row_of_step_[t] * width_; }

 private:
  Pattern pattern_;
  Index width_;
  Buffer<std::uint32_t> row_of_step_;  // steps in the steady state share one row
  Buffer<T> rows_;
};

// The forward loop of the Kalman filter, for gains from a table. It moves each StateMean through a
// range of times. At an observed time, observe(i, t, prediction, gain) returns the value of series
// i and its prediction error. At a gap, it calls at_gap(i, t, prediction).
template <class T, class Mean, std::size_t N, class Observe, class AtGap>
TSEXTEND_INLINE void filter_with_gains(const Gains<T>& gains, std::array<Mean, N>& means,
                                       IndexRange times, Observe observe, AtGap at_gap) {
  Poller poller;
  for (Index t = times.begin; t < times.end; poller.tick(128 * std::ssize(means[0].states()))) {
    for (const Index end = std::min(t + 128, times.end); t < end; ++t) {
      const T* gain = gains[t];
      const bool is_observed = gains.observed(t);
      unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
        const auto prediction = means[i].prediction();
        if (is_observed) [[likely]] {
          const auto [value, error] = observe(i, t, prediction, gain);
          means[i].step(value, error, gain);
        } else {
          at_gap(i, t, prediction);
          means[i].step(prediction, decltype(prediction){}, gain);
        }
      });
    }
  }
}

// A fixed sequence of random signs, which stand in for rounding errors.
class RandomSigns {
 public:
  double next() {
    bits_ = bits_ * 6364136223846793005ULL + 1442695040888963407ULL;  // Knuth's MMIX generator
    return (bits_ >> 63) != 0 ? 1 : -1;
  }

 private:
  std::uint64_t bits_ = 1;
};

// Estimates the factor by which the filter magnifies its own rounding errors. That happens along
// runs of observed values, if MA roots are on or near the unit circle. For a root that is repeated
// d times, the factor is about n^(d - 1/2) after n values. Errors are counted from position `first`
// on. Only DoubleDouble can measure a factor over 1e15.
double rounding_gain(const StateSpace& space, const Gains<double>& gains, Index first = 0);
double rounding_gain(const StateSpace& space, const Gains<DoubleDouble>& gains);
double rounding_gain(const StateSpace& space, const Pattern& pattern, Index first = 0);

// Returns whether that factor would cost over three digits. `observed` is a table of gains or a
// pattern.
template <class Observed>
bool magnifies_rounding(const StateSpace& space, const Observed& observed) {
  return rounding_gain(space, observed) > 1e3;
}

}  // namespace tsextend
