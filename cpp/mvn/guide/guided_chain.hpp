// A box as a chain in one of two orders, with the guide that was fitted to it.
#pragma once

#include <memory>

#include "mvn/guide/expectation_propagation.hpp"

namespace tsextend {

struct GuidedChain {
  Chain chain;
  Guide guide;
};
using SharedChain = std::shared_ptr<const GuidedChain>;

SharedChain sequential(const StateSpace& space, const Box& box);

// The values whose limits bind hardest come first, where the lattice is at its best. Null if the
// covariance matrix is too close to singular.
SharedChain reordered(const StateSpace& space, const Box& box, bool precise);

}  // namespace tsextend
