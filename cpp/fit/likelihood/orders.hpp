// The orders of a seasonal ARMA model, and those of the differences that it describes.
#pragma once

#include <array>

#include "base/index.hpp"
#include "fit/likelihood/polynomial.hpp"

namespace tsextend {

// The largest p + q + P + Q that a user may ask for. A search at this order already takes minutes.
inline constexpr Index kMaxFitOrder = 40;

// The coefficients and the coordinates of a model come in these four parts, in this order.
struct Orders {
  Index size() const { return p + q + seasonal_p + seasonal_q; }
  Orders regular() const { return {p, q}; }
  Orders seasonal() const { return {seasonal_p, seasonal_q}; }
  std::array<Index, 4> parts() const { return {p, q, seasonal_p, seasonal_q}; }
  Orders operator+(Orders change) const {
    return {p + change.p, q + change.q, seasonal_p + change.seasonal_p,
            seasonal_q + change.seasonal_q};
  }
  bool operator==(const Orders&) const = default;

  Index p;
  Index q;
  Index seasonal_p = 0;
  Index seasonal_q = 0;
};

// The operator (1 - B)^d (1 - B^s)^D, where B is the lag and s is the season.
struct Differencing {
  Index count() const { return d + seasonal_d; }
  Index lags() const { return d + season * seasonal_d; }
  Polynomial polynomial() const {
    Polynomial all;
    for (Index i = 0; i < count(); ++i) all = product(all, Polynomial{-1}, i < d ? 1 : season);
    return all;
  }

  Index d = 0;
  Index seasonal_d = 0;
  Index season = 1;
};

}  // namespace tsextend
