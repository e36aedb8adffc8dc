// The coordinates of the search: p that stand for the AR part's partial autocorrelations (Jones,
// "Maximum likelihood fitting of ARMA models to time series with missing observations", 1980), and
// then the q MA coefficients as they are.
//
// The likelihood does not change when an MA root is reflected in the unit circle. So a maximum on
// the circle is an ordinary one in these coordinates, and needs no bound.
#pragma once

#include <span>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

inline constexpr Index kMaxFitOrder = 40;  // of p + q

struct Orders {
  Index p;
  Index q;

  Index size() const { return p + q; }
  bool operator==(const Orders&) const = default;
};

using Point = std::vector<double>;

// A partial autocorrelation stays this far inside 1, which leaves room to round the coefficients.
inline constexpr double kLargestPartial = 1 - 4e-9;

// For u in (-2, 2). It turns back at the bounds, where u is 1 or -1, and the information about u is
// nearly constant.
template <class T>
T partial_at(T u) {
  return (kLargestPartial / 2) * u * (3.0 - u * u);
}

// The lag polynomial of the AR part, whose coefficients are those of the model negated.
std::vector<double> ar_polynomial(std::span<const double> coordinates);

// The derivative of AR coefficient i along coordinate j, at j p + i.
void ar_derivatives(std::span<const double> coordinates, double* out);

// Shrinks the roots of the AR polynomial as far as it takes to be stationary.
Point point_of(std::vector<double> ar, std::span<const double> ma);

}  // namespace tsextend
