// Conditional variances and covariances as sums of squares and products, which keep their accuracy
// even where the observations fix a value very tightly.
//
// Let z be the error of the predicted state, whitened so that x_t is its prediction plus sqrt(F_t)
// z[0]. Each step of the filter rotates z, and leaves over one or two standard normal variates that
// no later value depends on (see rotations.hpp). Undoing those rotations carries a square root S of
// the conditional covariance of z backwards in time. The variance at a gap is then F_t times the
// sum of the squares of the first row of S.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"

namespace tsextend {

// The outputs, for the standardised process. `variances` may be null, and so may `covariances` if
// no gaps are chosen.
template <class T>
struct SmoothedMoments {
  double* variances = nullptr;         // at every position; 0 at the observed ones
  std::span<const Index> chosen = {};  // increasing positions of gaps
  T* covariances = nullptr;            // the upper triangle of their square matrix
};

// Works in double precision if that leaves ten digits, and otherwise in DoubleDouble.
// `magnifies_rounding` says that the filter itself is ill-conditioned (see gains.hpp), which also
// calls for DoubleDouble.
void smooth_by_square_roots(const StateSpace& space, const Pattern& observed,
                            bool magnifies_rounding, const SmoothedMoments<double>& out);

// Returns the whole covariance matrix of the gaps at the increasing positions `chosen`.
std::vector<DoubleDouble> precise_covariance(const StateSpace& space, const Pattern& observed,
                                             std::span<const Index> chosen);

}  // namespace tsextend
