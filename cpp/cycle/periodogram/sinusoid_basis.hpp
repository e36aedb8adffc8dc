// The QR factorisation of a cycle's columns, with a different frequency in each lane.
//
// The whitened cosines and sines lose their projections on the baseline, and are then made
// orthonormal by the Gram-Schmidt method. For residuals z with a norm of 1, the power is the sum of
// <q_j, z>^2 over the resulting columns q_j. This is slower than the normal equations, but it stays
// accurate however nearly the columns depend on each other.
#pragma once

#include <span>

#include "base/runtime/buffer.hpp"
#include "cycle/model/design.hpp"

namespace tsextend {

// Returns the trial frequencies with the first few of these numbers. Spare lanes repeat the last.
Doubles frequencies_at(const TrialFrequencies& trials, std::span<const Index> numbers);

class SinusoidBasis {
 public:
  void build(const Design& design, const Whitening& whitening, Doubles frequencies);

  // Returns q_j. It is zero if the times make it depend on earlier columns or on the baseline.
  const Doubles* column(Index j) const { return writable(j); }

  // Returns column j of the inverse of R, which says how much of each cosine and sine is in q_j.
  const Doubles* r_inverse(Index j) const { return column(j) + size_; }

  // Returns the variance inflation (see design.hpp) under equal errors.
  Doubles variance_inflation() const { return variance_inflation_; }

  // Returns <q_j, z>.
  Doubles along(Index j, const double* z) const { return dot(column(j), z, size_); }
  Doubles power(const double* z) const;

 private:
  // Each column is followed by its column of the inverse of R, so that one loop updates both.
  Doubles* writable(Index j) const { return &columns_[j * stride_]; }
  Doubles inner(const Doubles* a, const Doubles* b) const { return dot(a, b, size_); }
  void fill(const Design& design, Doubles frequencies);
  void whiten(const Whitening& whitening, double factor);
  void project(const Whitening& whitening, Index j, Index earlier);
  void rotate_pair(Index first);
  void orthonormalise(const Whitening& whitening, Doubles least_norm);

  Buffer<Doubles> columns_;
  Index size_ = 0;
  Index count_ = 0;
  Index stride_ = 0;
  Doubles variance_inflation_{};
  Poller poller_;
};

}  // namespace tsextend
