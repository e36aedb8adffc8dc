// The ways of leaving a box. An exit is the event that one limited value falls below its lower
// limit, or that it rises above its upper one. The probability of each exit is a normal tail
// probability.
#pragma once

#include <vector>

#include "mvn/box/box.hpp"

namespace tsextend {

// Returns the standard deviations of the limited values, conditional on the given ones.
std::vector<double> limited_deviations(const StateSpace& space, const Box& box);

struct Exits {
  Exits(const StateSpace& space, const Box& box);

  struct Exit {
    Index value;   // the index of the limited value in the box
    double sign;   // 1 for the upper limit, and -1 for the lower
    double depth;  // the limit times `sign`, in standard deviations
  };

  // Exits 2 i and 2 i + 1 are the lower and the upper one of limited value i.
  Exit numbered(Index number) const;

  // Returns the exit at this quantile of the distribution that picks exits in proportion to their
  // probabilities. The exits are in time order, and `fraction` is in [0, 1).
  Exit at(double fraction) const;

  const Box& box;
  std::vector<double> deviations;
  double log_sum;  // the logarithm of the sum of the exits' probabilities
  // The logarithm of the largest of those probabilities.
  double log_largest;

 private:
  // The cumulative probabilities of the exits, in units of the largest probability.
  std::vector<double> cdf_;
};

}  // namespace tsextend
