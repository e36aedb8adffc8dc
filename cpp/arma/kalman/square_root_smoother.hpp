// Conditional variances and covariances as sums of squares and of products, by undoing the
// rotations of rotations.hpp. Nothing cancels, however tightly the observations fix a value.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/gains.hpp"

namespace tsextend {

// All is for the standardised process, and either output may be left out.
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

// The whole matrix of the gaps at the increasing positions `chosen`.
std::vector<DoubleDouble> precise_covariance(const StateSpace& space, const Pattern& observed,
                                             std::span<const Index> chosen);

}  // namespace tsextend
