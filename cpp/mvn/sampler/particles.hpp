// Moves a set of particles along a chain, with lanes across the particles.
//
// Their uniform numbers are the points of a lattice, so on a short chain this is Genz's quasi-Monte
// Carlo integration. On a long one the weights drift apart, and resampling makes it a particle
// filter. Either way, a run's expectation is the probability, up to rounding.
#pragma once

#include "base/random/stream.hpp"
#include "base/runtime/buffer.hpp"
#include "mvn/sampler/lattice.hpp"
#include "mvn/sampler/proposal.hpp"

namespace tsextend {

inline constexpr Index kFewestParticles = 64;

// One thread's working state. V is Floats or Doubles.
template <class V>
class Particles {
 public:
  // `stream` gives the lattice's shifts, and `share` is the part of the job that this call is.
  // Returns the logarithm of the mean weight, without the proposal's constant.
  double run(const Proposal& proposal, RandomStream stream, PointRange points, double share);

 private:
  using T = Element<V>;

  // How many vectors the linear algebra carries in registers.
  static constexpr int kUnroll = 4;
  static_assert(kFewestParticles % (Index{kUnroll} * kLanes<V>) == 0);

  // Each row holds one number for every particle. Before a step, kValue is slopes' a, and after it
  // the draw. The rows from kState on hold the state, or the earlier draws of a dense chain.
  enum Row : std::uint8_t { kFactor, kExponent, kValue, kState };
  V* row(Index which) const { return &rows_[which * stride_]; }

  void reset(Index count, Index order, bool keeps_history);

  template <bool TwoSided>
  void draw(const Proposal::Step& step, LatticeCoordinate<V> lattice, bool is_last);
  void advance_state(const Proposal& proposal, Index t);
  void advance_history(const Proposal& proposal, Index t);

  struct Weights {
    double log_scale;  // taken off every weight, to keep the largest at 1
    double log_mean;
    double effective_share;
  };
  Weights weigh();
  void resample(Index states, double mean_weight, double uniform);

  Buffer<V> rows_;
  Buffer<TruncatedNormal<V>> normals_;
  Buffer<V> weights_;
  Buffer<std::int32_t> ancestors_;
  Index vectors_ = 0;
  Index stride_ = 0;
};

}  // namespace tsextend
