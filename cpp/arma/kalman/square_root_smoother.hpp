// Conditional variances and covariances without cancellation, however tightly the observations fix
// a value.
//
// It carries a square root S of the conditional covariance of z (see rotations.hpp) backwards in
// time, by undoing the rotations. The variance at a gap is then F_t times the sum of the squares of
// the first row of S.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"

namespace tsextend {

// The outputs, for the standardised process. Either may be null.
template <class T>
struct SmoothedMoments {
  double* variances = nullptr;         // at every position; 0 at the observed ones
  std::span<const Index> chosen = {};  // increasing positions of gaps
  T* covariances = nullptr;            // the upper triangle of their square matrix
};

// Works in double precision if that leaves ten digits, and otherwise in DoubleDouble.
// `magnifies_rounding` is as in gains.hpp.
void smooth_by_square_roots(const StateSpace& space, const Pattern& observed,
                            bool magnifies_rounding, const SmoothedMoments<double>& out);

// Returns the whole covariance matrix of the gaps at the increasing positions `chosen`.
std::vector<DoubleDouble> precise_covariance(const StateSpace& space, const Pattern& observed,
                                             std::span<const Index> chosen);

}  // namespace tsextend
