// Sequential importance sampling with resampling. A particle is one draw of the vector from the
// proposal, built a value at a time, and each lane holds a different particle.
//
// The particles' uniform numbers are the points of a lattice, so for a short vector this is Genz's
// quasi-Monte Carlo integration. For a long one the weights drift apart, and resampling makes it a
// particle filter. The estimate is
//
//   the product, over the stretches between resamplings, of the mean weight.
//
// Its expectation is the probability of the box, up to rounding and the proposal's constant.
#pragma once

#include "base/random/stream.hpp"
#include "base/runtime/buffer.hpp"
#include "mvn/sampler/lattice.hpp"
#include "mvn/sampler/proposal.hpp"

namespace tsextend {

// This fills kUnroll vectors at the widest SIMD level.
inline constexpr Index kFewestParticles = 64;

// Runs a set of particles through every step of a proposal. V is Floats or Doubles. Each thread has
// its own.
template <class V>
class Particles {
 public:
  // Returns the logarithm of the estimate, without the proposal's constant. There is a particle for
  // each of the points. `stream` gives the lattice's shifts, and `share` is the fraction of the
  // job's progress that this call stands for. If `curve` is not null, it receives the same
  // logarithm after each limited value.
  double run(const Proposal& proposal, RandomStream stream, PointRange points, double share,
             double* curve = nullptr);

 private:
  using T = Element<V>;

  // The state is updated for this many vectors at once, which are held in registers.
  static constexpr int kUnroll = 4;
  static_assert(kFewestParticles % (Index{kUnroll} * kLanes<V>) == 0);

  // Each row holds one number for every particle. A particle's weight is factor x exp(exponent).
  // Row kValue holds slopes(t)' a before step t, and the drawn value after it. The rows from kState
  // on hold the state a, or the earlier draws if the proposal has regressions.
  enum Row : std::uint8_t { kFactor, kExponent, kValue, kState };
  V* row(Index which) const { return &rows_[which * stride_]; }

  void reset(Index count, Index order, bool keeps_history);

  // Draws one limited value for every particle, and updates the weights. The last step needs only
  // its weight.
  template <Sides S>
  void draw(const Proposal::Step& step, LatticeCoordinate<V> lattice, bool is_last);
  // These take in the draws of step t, and set row kValue for step t + 1. The first updates the
  // state, and the second regresses on the earlier draws.
  void advance_state(const Proposal& proposal, Index t);
  void advance_history(const Proposal& proposal, Index t);

  struct Weights {
    double log_scale;  // subtracted from every log weight, to keep the largest weight at 1
    double log_mean;
    // The effective sample size, (sum of w)^2 / (sum of w^2), over the number of particles.
    double effective_fraction;
  };
  Weights normalise_weights();
  void resample(Index states, double mean_weight, double uniform);

  Buffer<V> rows_;
  Buffer<TruncatedNormal<V>> normals_;
  Buffer<V> weights_;
  Buffer<std::int32_t> ancestors_;
  Index vectors_ = 0;
  Index stride_ = 0;
};

}  // namespace tsextend
