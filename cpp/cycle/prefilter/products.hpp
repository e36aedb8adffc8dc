// The product of a matrix with vectors of draws, in single precision. The matrix is packed in sets
// of six rows, whose sums for two vectors fill 12 of the 16 registers of AVX2.
#pragma once

#include "base/runtime/buffer.hpp"
#include "base/simd/permuted_view.hpp"

namespace tsextend {

class PackedMatrix {
 public:
  // Sets the number of rows and their length. The entries are left uninitialised.
  void resize(Index rows, Index size);

  // Entry t of a row is at row(which)[kStride x t].
  static constexpr Index kStride = 6;
  float* row(Index which) const {
    return &entries_[which / kStride * kStride * size_ + which % kStride];
  }

  // Multiplies each row with the first two vectors of a view, over a range of the values. The two
  // sums of row r go to out[2 r] and out[2 r + 1].
  void multiply(const PermutedView& pair, IndexRange values, Floats* out) const;

  // Returns whether largest_pairs() can take the matrix, whose sums must need only one run.
  bool is_short() const;
  // Takes the rows in pairs, and raises out[v] to the largest sum of the squares of a pair's two
  // products with vector v. The view has an even number of vectors.
  void largest_pairs(const PermutedView& view, Floats* out) const;

  // No sum is off by more than this many roundings of the sum of the sizes of its terms: one for
  // each term of a run, one for each run, and three for the two conversions to float and the
  // product.
  static double roundings(Index size);

 private:
  Buffer<float> entries_;  // by set of kStride rows, value and row
  Index rows_ = 0;
  Index size_ = 0;
};

}  // namespace tsextend
