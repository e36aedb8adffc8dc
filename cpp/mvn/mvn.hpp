// Computes the probability that a Gaussian ARMA series x stays within a box,
//
//   P(lower_t < x_t <= upper_t for every limited t | the given values),
//
// or that it leaves the box. A value is "given" if it is conditioned on, and "free" otherwise. A
// free value is "limited" if it has a finite limit.
//
// box/ standardises the problem and solves the cases that have a closed form. quadrature/
// integrates models of low order, and sampler/ estimates the rest by importance sampling. Both are
// steered by guide/, which fits a Gaussian approximation to the truncated series. normal/ holds the
// truncated normal distribution that they all use.
#pragma once

#include "arma/model/models.hpp"
#include "mvn/box/problem.hpp"

namespace tsextend {

// Writes each series' log probability to `values`, and its error to `errors`. If the options are
// cumulative, each series has a row of them, with an entry for every position. Returns how many
// series have no free value.
Index log_probability(const Models& models, const BoxInput& input, const BoxOptions& options,
                      double* values, double* errors);

}  // namespace tsextend
