// The prefilter of the cycle test. It bounds the largest power of many draws at once, in single
// precision and with a draw in each lane. Only draws whose bounds enclose the observed statistic
// are computed again in double precision.
//
// Below, W is the whitening and z holds a draw's whitened residuals, with a norm of 1. tables.hpp
// describes the two ways to the power.
#pragma once

#include <vector>

#include "cycle/prefilter/bounds.hpp"
#include "cycle/prefilter/tables.hpp"

namespace tsextend {

// Draws that share one whitening. All views have the same even number of vectors.
struct SharedDraws {
  PermutedView whitened;    // z
  PermutedView transposed;  // W'z, or z itself for equal errors
};

// Draws that each have their own diagonal whitening. The weights are the diagonal of W'W, and sum
// to 1.
struct WeightedDraws {
  PermutedView transposed;
  PermutedView weights;
  std::vector<PermutedView> baseline;  // W' times each layer of the orthonormal baseline
};

// Each thread has its own prefilter. A call of run() raises out[v] to the bounds for vector v of
// the draws.
class CyclePrefilter {
 public:
  void run(const PrefilterTables& tables, const SharedDraws& draws, Bounds* out);
  void run(const PrefilterTables& tables, const WeightedDraws& draws, Bounds* out);

 private:
  // Calls body(panel, vector) for each panel, and for the first vector of each pair. Panels that
  // the tables could not keep are built again.
  template <class Body>
  void each_panel(const PrefilterTables& tables, Index vectors, Body body);

  template <class Count>
  void transform(const PrefilterTables& tables, Count harmonics, const SharedDraws& draws,
                 Bounds* out);
  template <class Count>
  void transform(const PrefilterTables& tables, Count harmonics, const WeightedDraws& draws,
                 Bounds* out);
  template <class Count>
  void multiply(const Design& design, const Panel& panel, Count harmonics,
                const WeightedDraws& draws, Index vector, Bounds* out);

  Buffer<Floats> sums_;
  Buffer<FloatsPair> cells_;
  NormalEquations<Floats> equations_;
  Panel spare_panel_;
  SinusoidBasis basis_;
  Poller poller_;
};

template <class Body>
void CyclePrefilter::each_panel(const PrefilterTables& tables, Index vectors, Body body) {
  const Index capacity = tables.source.panel_capacity();
  std::span<const Index> rest = tables.by_products;
  for (Index number = 0; !rest.empty(); ++number) {
    const Index size = std::min(capacity, std::ssize(rest));
    const bool is_kept = number < std::ssize(tables.panels);
    if (!is_kept) spare_panel_.build(tables.source, rest.first(size), basis_);
    for (Index vector = 0; vector < vectors; vector += 2) {
      body(is_kept ? tables.panels[number] : spare_panel_, vector);
    }
    poller_.tick(size * tables.design.size());
    rest = rest.subspan(size);
  }
}

}  // namespace tsextend
