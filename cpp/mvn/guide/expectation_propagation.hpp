// Fits a Gaussian approximation, called the guide, to a Gaussian vector that is truncated to a box.
// The method is expectation propagation (Cunningham, Hennig and Lacoste-Julien, "Gaussian
// probabilities and expectation propagation", 2011).
//
// Each value's limits are replaced by a Gaussian factor, its site. A value's cavity distribution is
// its marginal under all the other sites. Each site in turn is set so that
//
//   cavity x site has the mean and variance of the cavity truncated to the limits.
//
// The guide only shapes the importance sampler's proposal. The estimate converges to the right
// value with any guide, but more slowly with a poor one.
#pragma once

#include <vector>

#include "mvn/guide/lookahead.hpp"

namespace tsextend {

struct Guide {
  std::vector<Site> sites;
  // The mean of each value under the guide.
  std::vector<double> means;

  // The sum over the values of the probability that the cavity puts outside the limits. It
  // estimates how many values would break their limits, each if only the others were held within
  // theirs.
  double violations = 0;
};

Guide fit_guide(const InnovationsForm& form);

}  // namespace tsextend
