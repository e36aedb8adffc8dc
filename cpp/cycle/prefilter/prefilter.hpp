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
  // The engine permutes the numbers of the values as floats, which are exact up to here.
  static constexpr Index kLongestSeries = Index{1} << 24;
  static constexpr Index kUndecided = -1;

  // The first takes z under equal errors. Each view has the same even number of vectors.
  void run(const PrefilterTables& tables, const PermutedView& draws, Bounds* out);
  void run(const PrefilterTables& tables, const WeightedDraws& draws, Bounds* out);

  // Takes two vectors of series u with a norm of 1, and the weights of each (see
  // frequency_weights.hpp). Writes the number of each one's frequency with the highest weighted
  // power, or kUndecided if single precision cannot tell.
  void find_peaks(const PrefilterTables& tables, const PermutedView& draws,
                  const float* const* weights, Index* out);

  // Writes the largest power among the frequencies that take direct products, under equal errors.
  void largest_of_products(const PrefilterTables& tables, const PermutedView& draws, Floats* out);
  // Returns the most that the root of a power from direct products can be off.
  static float product_margin(const Design& design);

 private:
  // Calls body(vector, frequencies, cells) for each chunk of the grid and each vector of draws,
  // with the transform of each harmonic in turn in `cells`.
  template <class Body>
  void each_chunk(const PrefilterTables& tables, const PermutedView& draws, Body body);

  // Calls body(panel) for each panel. Panels that the tables could not keep are built again.
  template <class Body>
  void each_panel(const PrefilterTables& tables, Body body);

  template <class Count>
  void transform(const PrefilterTables& tables, Count harmonics, const WeightedDraws& draws,
                 Bounds* out);
  template <class Count>
  void multiply(const Design& design, const Panel& panel, Count harmonics,
                const WeightedDraws& draws, Index vector, Bounds* out);

  Buffer<Floats> sums_;
  Buffer<Floats> largest_;
  Buffer<FloatsPair> cells_;
  NormalEquations<Floats> equations_;
  Panel spare_panel_;
  SinusoidBasis basis_;
  Poller poller_;
};

// Returns the squares of rows 2 k and 2 k + 1 of L^-1 b. `factor` is the packed triangle of L^-1,
// and the sums of the harmonics lie `stride` apart.
TSEXTEND_INLINE Floats harmonic_power(Index k, const float* factor, const FloatsPair* sums,
                                      Index stride) {
  const float* of_cosine = factor + packed(2 * k, 0);
  const float* of_sine = of_cosine + 2 * k + 1;
  const FloatsPair own = sums[k * stride];
  Floats cosine = own.re * of_cosine[2 * k];
  Floats sine = own.re * of_sine[2 * k] + own.im * of_sine[2 * k + 1];
  for (Index j = 0; j < k; ++j) {
    const FloatsPair lower = sums[j * stride];
    cosine = cosine + lower.re * of_cosine[2 * j] + lower.im * of_cosine[2 * j + 1];
    sine = sine + lower.re * of_sine[2 * j] + lower.im * of_sine[2 * j + 1];
  }
  return cosine * cosine + sine * sine;
}

template <class Body>
void CyclePrefilter::each_chunk(const PrefilterTables& tables, const PermutedView& draws,
                                Body body) {
  const LaneNufft& nufft = tables.nufft.value();
  const Design& design = tables.design;
  const Index length = nufft.cells();
  FloatsPair* cells = cells_.reserve(design.harmonics * length + nufft.scratch_size());
  for (Index first = 0, chunk = 0; first < design.trials.count; first += nufft.chunk(), ++chunk) {
    for (Index vector = 0; vector < draws.vectors; ++vector) {
      for (Index k = 0; k < design.harmonics; ++k, poller_.tick(length + design.size()))
        nufft.transform(chunk, k, draws[vector], {0, design.size()}, cells + k * length,
                        cells + design.harmonics * length);
      body(vector, IndexRange{first, std::min(design.trials.count, first + nufft.chunk())}, cells);
    }
  }
}

template <class Body>
void CyclePrefilter::each_panel(const PrefilterTables& tables, Body body) {
  const Index capacity = tables.source.panel_capacity();
  std::span<const Index> rest = tables.by_products;
  for (Index number = 0; !rest.empty(); ++number) {
    const Index size = std::min(capacity, std::ssize(rest));
    const bool is_kept = number < std::ssize(tables.panels);
    if (!is_kept) spare_panel_.build(tables.source, rest.first(size), basis_);
    body(is_kept ? tables.panels[number] : spare_panel_);
    poller_.tick(size * tables.design.size());
    rest = rest.subspan(size);
  }
}

}  // namespace tsextend
