// The innovations form of a Gaussian vector, which writes each value as its prediction from the
// earlier ones plus an independent error. With a the predicted state and g_t the gain,
//
//   x_t = a[0] + e_t,    e_t ~ N(0, F_t),    a[i] <- a[i + 1] + phi[i] a[0] + g_t[i] e_t.
//
// The Kalman filter gives this form in time order, with a state as long as the model's order. A
// pivoted Cholesky factor gives it in any order, and the state then holds the conditional means of
// all later values. The guide and the samplers work on either.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "arma/conditional/pivoted_cholesky.hpp"
#include "mvn/box/box.hpp"

namespace tsextend {

// The most limited values that are normally put in pivoted order. For n values, that form costs n^3
// to set up and n^2 for each particle, whereas the cost of time order is linear in n.
inline constexpr Index kMostPivoted = 128;

// At a given step, x_t is zero. At a skipped one, x_t is integrated out and e_t is zero.
enum class StepKind : std::uint8_t { kLimited, kGiven, kSkipped };

struct InnovationsForm {
  struct Step {
    StepKind kind;
    double variance;  // F_t
    Interval limits;
  };

  Index size() const { return std::ssize(steps); }

  // Returns how many elements of the state before step t can still affect a value.
  Index width(Index t) const { return std::min(order, size() - t); }

  const double* gain(Index t) const { return &gains[t * order]; }

  // The length of the state.
  Index order = 0;
  double largest_deviation = 0;  // no value has a larger standard deviation
  double variance_error = 0;     // the relative error of F_t, if it comes from a subtraction
  std::vector<double> phi;
  std::vector<Step> steps;
  std::vector<double> gains;
  // The sum of the log standard deviations of the given values, each predicted from the earlier
  // given values alone.
  double log_given_deviations = 0;
};

// Returns the form that the Kalman filter gives, with a step for every time.
InnovationsForm in_time_order(const StateSpace& space, const Box& box);

// Returns an estimate of the error that rounding can cause in the log probability, in time order.
// The sampler looks ahead to the given values through a matrix whose rounding error grows as the
// square of the Kalman filter's.
double error_of_time_order(const StateSpace& space, const Box& box);

// Returns the form of the limited values alone, conditional on the given ones. The next value is
// always the one with the largest conditional variance times weight (see pivoted_cholesky.hpp).
// `values` receives their indices in the box, in that order. In double precision, nothing is
// returned if the covariance matrix is too close to singular.
std::optional<InnovationsForm> in_pivoted_order(const StateSpace& space, const Box& box,
                                                std::span<const double> weights,
                                                PivotPrecision precision,
                                                std::vector<Index>& values);

}  // namespace tsextend
