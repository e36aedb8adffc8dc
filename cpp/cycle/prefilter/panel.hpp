// A panel holds the columns of a cycle at a few frequencies, orthonormal under equal errors, in
// single precision and packed for matrix products with many draws.
#pragma once

#include <span>

#include "cycle/periodogram/normal_equations.hpp"
#include "cycle/periodogram/sinusoid_basis.hpp"
#include "cycle/prefilter/products.hpp"

namespace tsextend {

// What the columns of a panel are made from.
struct ColumnSource {
  Index rows_per_frequency() const {
    return design.columns() + (has_own_weights ? packed(design.columns(), 0) : 0);
  }

  // Returns the number of frequencies in a panel. 24 is a multiple of the lanes at every SIMD
  // level, and fills whole sets of a PackedMatrix. Long series get the fewest that fill the lanes.
  Index panel_capacity() const {
    return design.size() * rows_per_frequency() < (1 << 14) ? 24 : kDoubleLanes;
  }

  const Design& design;
  bool has_own_weights;  // whether each draw has weights
};

struct Panel {
  // `numbers` are those of the trial frequencies, and `basis` is scratch space.
  void build(const ColumnSource& source, std::span<const Index> numbers, SinusoidBasis& basis);

  Index frequencies = 0;
  PackedMatrix columns;

  // If draws have their own weights, this holds the elementwise product of each pair of columns,
  // as a packed triangle for each frequency. Its product with the weights is the Gram matrix.
  PackedMatrix products;
};

}  // namespace tsextend
