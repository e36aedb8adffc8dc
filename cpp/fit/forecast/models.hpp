// Fitted regressions with seasonal ARIMA errors, as the caller's arrays hold them:
//
//   x_t = mean + drift t + (regressors at t)' slopes + u_t,
//   phi(B) Phi(B^s) (1 - B)^d (1 - B^s)^D u_t = theta(B) Theta(B^s) e_t.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "fit/likelihood/orders.hpp"

namespace tsextend {

// The model of the errors u, with the factors multiplied out.
struct ErrorModel {
  Polynomial ar;
  Polynomial ma;
  Polynomial differencing;
};

// Each array has an element or a row for each series.
struct ArimaModels {
  struct Rows {
    std::span<const double> operator[](Index row) const {
      return {values + row * width, values + (row + 1) * width};
    }

    const double* values;
    Index width;
  };

  bool has_model(Index row) const { return !std::isnan(mean[row]); }

  // Returns the coefficients of one part, without the zeros that pad them.
  std::span<const double> part(int number, Index row) const {
    std::span<const double> own = coefficients[number][row];
    while (!own.empty() && own.back() == 0) own = own.first(own.size() - 1);
    return own;
  }

  ErrorModel errors(Index row) const {
    std::array<Polynomial, 2> ar;
    for (int i = 0; i < 2; ++i) {
      for (const double coefficient : part(2 * i, row)) ar[i].push_back(-coefficient);
    }
    return {product(ar[0], ar[1], season), product(part(1, row), part(3, row), season),
            Differencing{d[row], seasonal_d[row], season}.polynomial()};
  }

  Index count;
  std::array<Rows, 4> coefficients;  // the parts of Orders
  const Index* d;
  const Index* seasonal_d;
  Index season;
  const double* mean;
  const double* drift;
  Rows slopes;
  const double* errorvar;
};

}  // namespace tsextend
