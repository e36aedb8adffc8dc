// A Gaussian that resembles a chain held within its limits (Cunningham, Hennig and Lacoste-Julien,
// "Gaussian probabilities and expectation propagation", 2011).
//
// It only guides the sampler. Any guide leads to the right limit, and a poor one gets there slower.
#pragma once

#include <vector>

#include "mvn/guide/lookahead.hpp"

namespace tsextend {

struct Guide {
  std::vector<Site> sites;
  std::vector<double> means;

  // Roughly how many of the values would break their limits, each if only the others were held.
  double violations = 0;
};

Guide fit_guide(const Chain& chain);

}  // namespace tsextend
