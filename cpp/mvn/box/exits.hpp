// The ways of leaving a box: each limited value can fall below its lower limit or above its upper
// one, with a probability that is known.
#pragma once

#include <vector>

#include "mvn/box/box.hpp"

namespace tsextend {

struct Exits {
  Exits(const StateSpace& space, const Box& box);

  struct Exit {
    Index value;   // its number in the box
    double sign;   // 1 above, and -1 below
    double depth;  // the limit, in deviations towards that side
  };

  // Exits lie along [0, 1) in time order, each over a length in proportion to its probability.
  Exit at(double place) const;

  const Box& box;
  std::vector<double> deviations;  // of the limited values, given the conditions
  double log_sum;                  // of the probabilities
  double log_largest;

 private:
  Exit numbered(Index number) const;

  std::vector<double> ends_;
};

}  // namespace tsextend
