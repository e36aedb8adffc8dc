// The usual baseline of a cycle: a polynomial in time for each group.
//
// The orthonormal polynomials come from the Arnoldi process. Each degree starts as t times the one
// before, and is then made orthogonal to all earlier degrees. No power of t is ever formed, so high
// degrees stay accurate.
#pragma once

#include <span>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/model/sampling.hpp"

namespace tsextend {

// Returns a layer for each degree from 0 to `trend`. A group with k distinct times has columns only
// for the degrees below k.
OrthonormalColumns polynomial_baseline(const Sampling& sampling, Index trend);

// Fits a polynomial of degree `trend` to values at sorted times, and evaluates it at `new_times`.
std::vector<double> extrapolate_polynomial(std::span<const double> times, const double* values,
                                           Index trend, std::span<const double> new_times);

}  // namespace tsextend
