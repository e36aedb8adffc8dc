// The state-space form of a process, with r = max(p, q + 1) states (Harvey, "Forecasting,
// Structural Time Series Models and the Kalman Filter", 1989):
//
//   x_t = s_t[0],    s_{t+1}[i] = s_t[i + 1] + phi[i] x_t + theta[i] e_{t+1},    s_t[r] = 0.
#pragma once

#include <array>
#include <type_traits>
#include <vector>

#include "arma/model/process.hpp"
#include "base/index.hpp"

namespace tsextend {

// A covariance matrix L D L' as r columns of r numbers. Column j holds D[j] and then L[j + 1][j],
// L[j + 2][j], ..., padded with zeros: dropping the first state then only renumbers the columns.
template <class T>
using Factor = std::vector<T>;

struct StateSpace {
  explicit StateSpace(const Model& model);

  // Returns whether the variance is so far above that of a one-step prediction that subtracting
  // covariances would lose over four digits.
  bool is_persistent() const { return process.variance() > 1e4; }

  Process process;
  Index order;
  std::vector<double> phi;
  std::vector<double> theta;
  Factor<double> stationary;  // the stationary covariance of s_t
};

// Returns the L D L' factor of the stationary covariance of the state, in double or DoubleDouble.
template <class T>
Factor<T> stationary_factor(const StateSpace& space);

// Returns the same factor, built from the square root in root_columns.hpp. With AR roots near the
// circle or near MA roots, the covariance is close to singular. Factoring it would leave few digits
// in its smallest components, which are what predictions depend on. This never forms the
// covariance. It takes up to six times the work, and loses half as many digits.
Factor<DoubleDouble> stationary_factor_from_root(const StateSpace& space);

// Small orders are compile-time constants, so that the state lives in registers.
inline constexpr int kAnyOrder = 0;

template <class T, int Size>
using StateArray = std::conditional_t<Size == kAnyOrder, std::vector<T>, std::array<T, Size>>;

template <class T, int Size>
StateArray<T, Size> zeros([[maybe_unused]] Index size) {
  if constexpr (Size == kAnyOrder) {
    return std::vector<T>(size);
  } else {
    return {};
  }
}

// Calls body with the order as a std::integral_constant.
template <class Body>
auto with_order(Index order, Body body) {
  if (order == 1) return body(std::integral_constant<int, 1>{});
  if (order == 2) return body(std::integral_constant<int, 2>{});
  if (order == 3) return body(std::integral_constant<int, 3>{});
  if (order == 4) return body(std::integral_constant<int, 4>{});
  return body(std::integral_constant<int, kAnyOrder>{});
}

}  // namespace tsextend
