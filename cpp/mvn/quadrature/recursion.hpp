// The forward recursion for the probability of a box. If a series is a Markov chain in a small
// state s, then the density f_t of the state, among the paths that have stayed within their limits,
// obeys
//
//   f_t(s') = the integral over s of f_(t-1)(s) p(s' | s) 1(x_t is within its limits).
//
// The integral of f_t is the probability of having stayed until t. A recursion holds f_t as masses
// at the nodes of a quadrature rule, and scales them to a sum of 1 after every step. The chain is
// that of the process conditional on all the given values, so no step needs a later correction.
#pragma once

#include <span>
#include <vector>

#include "base/runtime/buffer.hpp"
#include "mvn/box/box.hpp"

namespace tsextend {

class Recursion {
 public:
  struct Step {
    bool is_limited;
    // Whether the step applies the same map to the masses as the one before it.
    bool repeats;
  };

  struct Outcome {
    // These are the probabilities of staying and of leaving at this step, given that the path has
    // stayed so far. The second is computed only for a complement. It is a sum of normal tails, and
    // so keeps its relative accuracy.
    double stays;
    double leaves;
    // The largest change in a mass, relative to the largest mass. It is computed only if the step
    // repeats.
    double change;
  };

  virtual ~Recursion() = default;

  // Lays out nodes that should give a relative error of about exp(-accuracy) in each step, and
  // returns to the start. If one step would take more than `most` nanoseconds, it returns false.
  virtual bool start(double accuracy, double most) = 0;

  virtual Index size() const = 0;
  virtual Step step(Index t) const = 0;
  // Returns the rough cost of a step. It comes from a count of operations, and not from a clock.
  virtual double nanoseconds(Index t) const = 0;
  virtual Outcome advance(Index t) = 0;

 protected:
  static double* scalars_of(const Buffer<Doubles>& vectors) {
    return reinterpret_cast<double*>(vectors.data());
  }

  // Scales `masses` to a sum of 1, and returns the sum that they had.
  static double normalise(std::span<Doubles> masses);
  // Returns Outcome::change.
  static double relative_change(std::span<const Doubles> masses, const Doubles* earlier);
};

// Beyond this depth, the masses that lead to an exit would underflow.
inline constexpr double kDeepestExit = 33;

// Returns how far the nodes must reach for a complement, in standard deviations: the depth of the
// limit whose crossing is the smallest probability that the caller asks for.
double depth_of_exits(const Box& box, std::span<const double> deviations,
                      const BoxOptions& options);

}  // namespace tsextend
