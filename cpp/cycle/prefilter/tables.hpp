// What the prefilter precomputes for one design.
//
// The power at a frequency can be found in two ways. On a fine grid, a non-uniform FFT gives the
// right side b of the normal equations, and a stored factor L^-1 gives |L^-1 b|^2. That magnifies
// rounding where the equations are nearly singular. So those frequencies, and all of a short list,
// take direct products with orthonormal columns instead.
#pragma once

#include <optional>
#include <vector>

#include "cycle/prefilter/lane_nufft.hpp"
#include "cycle/prefilter/panel.hpp"

namespace tsextend {

// Returns the rough time for one draw with equal errors.
double prefilter_nanoseconds(Index size, Index frequencies, Index harmonics, bool is_grid);

// Returns roughly the most memory that the tables can take.
double table_bytes(Index size, Index frequencies, Index harmonics, bool is_grid);

// All threads may share one object.
struct PrefilterTables {
  // This many neighbouring frequencies share one margin.
  static constexpr Index kBoundedTogether = 64;

  // The design must outlive the tables.
  PrefilterTables(const Design& design, bool has_own_weights);

  const Design& design;
  const ColumnSource source;

  std::optional<LaneNufft> nufft;

  // For each frequency, this holds L^-1 times the gain of the transform, as a packed triangle. If
  // draws have their own weights, it holds only the gain. It is zero where products are used,
  // and at frequencies that are not tried.
  Buffer<float> factors;
  std::vector<float> margins;  // unused if draws have their own weights

  std::vector<Index> by_products;  // the numbers of the frequencies that take products
  std::vector<Panel> panels;       // the columns of the first of those, as far as memory allows

 private:
  void factor_grid(const LaneNufft& transforms);
};

}  // namespace tsextend
