// The sweep operator on a small symmetric matrix, which is stored whole and by rows.
//
// Sweeping is Gauss-Jordan elimination in place. Applied to the first k pivots of the
// cross-products [X y]'[X y], it leaves (X'X)^-1 in the leading block, the least-squares
// coefficients in the last column, and the residual sum of squares in the last corner. Eigen has no
// such routine for a different matrix in each lane, and its Cholesky solver is 2 to 9 times slower
// at these sizes.
#pragma once

#include "base/simd/dot.hpp"

namespace tsextend {

// Sweeps a range of pivots, and returns whether all of them were positive. T is double, or Doubles
// for a matrix in each lane, in which case the result is a mask.
template <class T>
auto sweep(T* matrix, Index size, IndexRange pivots) {
  auto is_definite = T{} < 1.0;
  for (Index j = pivots.begin; j < pivots.end; ++j) {
    T* pivot_row = matrix + j * size;
    is_definite = is_definite && pivot_row[j] > 0.0;
    const T inverse = 1.0 / pivot_row[j];
    pivot_row[j] = splat<T>(1.0);
    for (Index k = 0; k < size; ++k) pivot_row[k] *= inverse;
    for (Index i = 0; i < size; ++i) {
      if (i == j) continue;
      T* row = matrix + i * size;
      const T multiplier = row[j];
      row[j] = T{};
      for (Index k = 0; k < size; ++k) row[k] -= multiplier * pivot_row[k];
    }
  }
  return is_definite;
}

// Inverts a matrix in place. Returns false, with the matrix undefined, unless it is positive
// definite.
inline bool invert_definite(double* matrix, Index size) { return sweep(matrix, size, {0, size}); }

// Writes the product of a square matrix and a vector.
inline void multiply(const double* matrix, const double* vector, Index size, double* out) {
  for (Index i = 0; i < size; ++i) out[i] = dot(matrix + i * size, vector, size);
}

}  // namespace tsextend
