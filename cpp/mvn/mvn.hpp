// Computes the probability that a Gaussian ARMA series x stays within a box,
//
//   P(lower_t < x_t <= upper_t for every limited t | the given values),
//
// or that it leaves the box. A value is "given" if it is conditioned on, and "free" otherwise. A
// free value is "limited" if it has a finite limit.
//
// box/ standardises the problem and solves the cases that need no sampling. guide/ fits a Gaussian
// approximation to the truncated series, and sampler/ uses that for importance sampling. normal/
// holds the truncated normal distribution that they all use.
#pragma once

#include "arma/model/models.hpp"
#include "mvn/box/problem.hpp"

namespace tsextend {

// Writes each series' log probability to `values`, and three standard errors of it to `errors`.
// Returns how many series have no free value.
Index log_probability(const Models& models, const BoxInput& input, const BoxOptions& options,
                      double* values, double* errors);

}  // namespace tsextend
