// The normal equations of a cycle, with a different system in each lane.
//
// Let X hold the cycle's whitened columns, Q the orthonormal columns of the whitened baseline, and
// z the residuals of the baseline, with a norm of 1. The power is
//
//   P = b' A^-1 b,  where  A = X'X - (X'Q)(X'Q)'  and  b = X'z.
//
// With the Cholesky factorisation A = L L', that is |L^-1 b|^2. Forming A squares the condition
// number of X, so callers check the variance inflation, trace(A^-1), before they trust the result.
#pragma once

#include <type_traits>

#include "base/runtime/buffer.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Calls body(harmonics), as a compile-time constant for the usual counts, so that its loops unroll.
template <class Body>
TSEXTEND_INLINE auto with_harmonics(Index harmonics, Body body) {
  if (harmonics == 1) return body(std::integral_constant<Index, 1>{});
  if (harmonics == 2) return body(std::integral_constant<Index, 2>{});
  if (harmonics == 3) return body(std::integral_constant<Index, 3>{});
  return body(harmonics);
}

// Returns the position of row i and column j in a packed lower triangle. packed(n, 0) is the size
// of a triangle of n rows.
constexpr Index packed(Index i, Index j) { return i * (i + 1) / 2 + j; }

template <class V>
struct Solution {
  V power;
  V variance_inflation;  // huge or NaN if the system is singular
};

template <class V>
class NormalEquations {
 public:
  void reserve(Index columns) {
    products_.reserve(columns);
    gram_.reserve(packed(columns, 0));
  }

  // The caller fills this lower triangle with X'X. solve() leaves L^-1 in it.
  V& gram(Index i, Index j) const { return gram_[packed(i, j)]; }

  // Takes one column q of the baseline out of the equations. product(j) gives element j of X'q.
  template <class Product>
  TSEXTEND_INLINE void eliminate(Index columns, Product product) const {
    for (Index i = 0; i < columns; ++i) {
      products_[i] = product(i);
      for (Index j = 0; j <= i; ++j) gram(i, j) -= products_[i] * products_[j];
    }
  }

  // product(j) gives element j of b.
  template <class Product>
  TSEXTEND_INLINE Solution<V> solve(Index columns, Product product) const {
    // The factorisation keeps the reciprocals of L's diagonal.
    for (Index i = 0; i < columns; ++i) {
      products_[i] = product(i);
      for (Index j = 0; j <= i; ++j) {
        V rest = gram(i, j);
        for (Index k = 0; k < j; ++k) rest -= gram(i, k) * gram(j, k);
        gram(i, j) = j < i ? rest * gram(j, j) : 1 / sqrt(rest);
      }
    }
    Solution<V> solution{};
    for (Index i = 0; i < columns; ++i) {
      V coefficient{};
      for (Index j = 0; j <= i; ++j) {
        V sum{};
        for (Index k = j; k < i; ++k) sum -= gram(i, k) * gram(k, j);
        if (j < i) gram(i, j) = sum * gram(i, i);
        coefficient += gram(i, j) * products_[j];
        solution.variance_inflation += gram(i, j) * gram(i, j);
      }
      solution.power += coefficient * coefficient;
    }
    return solution;
  }

  // Returns element i of L^-1 b, after solve().
  V coefficient(Index i) const {
    V sum{};
    for (Index j = 0; j <= i; ++j) sum += gram(i, j) * products_[j];
    return sum;
  }

 private:
  Buffer<V> gram_;
  Buffer<V> products_;
};

}  // namespace tsextend
