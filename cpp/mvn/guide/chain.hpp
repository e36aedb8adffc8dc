// A Gaussian vector as a sequence of one-step predictions. With a the predicted state,
//
//   x_t = a[0] + e_t,    e_t ~ N(0, F_t),    a[i] <- a[i + 1] + phi[i] a[0] + g_t[i] e_t.
//
// The Kalman filter gives this form in time order, with a state of the model's order. A Cholesky
// factor gives it in any order, with the means of all later values as the state. Everything
// downstream works on either.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "mvn/box/box.hpp"

namespace tsextend {

// A dense chain costs the cube of its length to set up, and then its square for each point.
inline constexpr Index kLongestDense = 128;

struct Chain {
  enum class Kind : std::uint8_t {
    kLimited,
    kGiven,    // x_t is zero
    kSkipped,  // x_t is integrated out, and e_t is zero
  };
  struct Step {
    Kind kind;
    double variance;  // F_t
    Interval limits;
  };

  Index size() const { return std::ssize(steps); }

  // How many elements of the state before step t can still reach a value.
  Index width(Index t) const { return std::min(order, size() - t); }

  const double* gain(Index t) const { return &gains[t * order]; }

  Index order = 0;
  double spread = 0;          // no value has a larger standard deviation
  double variance_error = 0;  // relative, where the variances come from subtraction
  std::vector<double> phi;
  std::vector<Step> steps;
  std::vector<double> gains;
  double log_given_deviations =
      0;  // summed over the given values, each predicted from the others before it
};

Chain in_time_order(const StateSpace& space, const Box& box);

// In time order, the sampler looks ahead to the given values through a matrix whose rounding grows
// as the square of the filter's. This is the error that it can cause in the log probability.
double error_of_time_order(const StateSpace& space, const Box& box);

// The limited values alone, by pivoted_cholesky.hpp. `values` receives their numbers in the box.
std::optional<Chain> in_weighted_order(const StateSpace& space, const Box& box,
                                       std::span<const double> weights, bool precise,
                                       std::vector<Index>& values);

}  // namespace tsextend
