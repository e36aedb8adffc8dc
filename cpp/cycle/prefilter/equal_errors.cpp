// The prefilter for draws with equal errors, which share their normal equations. The power is then
// a sum of squares: of L^-1 b on a grid, or of the products with orthonormal columns.
#include <algorithm>
#include <cmath>

#include "cycle/prefilter/prefilter.hpp"

namespace tsextend {
namespace {

template <class Count>
void bound_chunk(const PrefilterTables& tables, Count harmonics, IndexRange numbers,
                 const FloatsPair* cells, Bounds& out) {
  const LaneNufft& nufft = tables.nufft.value();
  const Index length = nufft.cells();
  const std::uint32_t* slot = nufft.slots();
  const Index entries = packed(2 * harmonics, 0);
  const float* factor = &tables.factors[numbers.begin * entries];
  for (Index i = numbers.begin; i < numbers.end;) {
    const Index run = i / PrefilterTables::kBoundedTogether;
    const Index end = std::min(numbers.end, (run + 1) * PrefilterTables::kBoundedTogether);
    Floats most{};
    for (; i < end; ++i, factor += entries) {
      const FloatsPair* sums = cells + *slot++;
      Floats power = harmonic_power(0, factor, sums, length);
      for (Index k = 1; k < harmonics; ++k) power += harmonic_power(k, factor, sums, length);
      most = larger(most, power);
    }
    out.include(most, splat<Floats>(tables.margins[run]));
  }
}

}  // namespace

// By the Cauchy-Schwarz inequality, the sizes of the terms of each product sum to at most 1. The
// errors of the products add in squares. Summing their squares and taking the root adds a rounding
// for each column, and four more.
float CyclePrefilter::product_margin(const Design& design) {
  const auto count = static_cast<double>(design.columns());
  return static_cast<float>(
      (PackedMatrix::roundings(design.size()) * std::sqrt(count) + count + 4) * kSingleRounding +
      detrending_error(design.refitted_layers()));
}

void CyclePrefilter::largest_of_products(const PrefilterTables& tables, const PermutedView& draws,
                                         Floats* out) {
  const Design& design = tables.design;
  std::fill_n(out, draws.vectors, Floats{});
  each_panel(tables, [&](const Panel& panel) {
    if (design.harmonics == 1 && panel.columns.is_short())
      return panel.columns.largest_pairs(draws, out);
    for (Index vector = 0; vector < draws.vectors; vector += 2) {
      Floats* sums = sums_.reserve(2 * panel.frequencies * design.columns());
      panel.columns.multiply(draws.part(vector, 2), {0, design.size()}, sums);
      FloatsPair most{out[vector], out[vector + 1]};
      for (Index i = 0; i < panel.frequencies; ++i) {
        FloatsPair power{};
        for (Index j = 0; j < design.columns(); ++j, sums += 2)
          power = power + FloatsPair{sums[0] * sums[0], sums[1] * sums[1]};
        most = larger(most, power);
      }
      out[vector] = most.re;
      out[vector + 1] = most.im;
    }
  });
}

void CyclePrefilter::run(const PrefilterTables& tables, const PermutedView& draws, Bounds* out) {
  if (tables.nufft) {
    with_harmonics(tables.design.harmonics, [&](auto harmonics) {
      each_chunk(tables, draws, [&](Index vector, IndexRange numbers, const FloatsPair* cells) {
        bound_chunk(tables, harmonics, numbers, cells, out[vector]);
      });
    });
  }
  if (tables.by_products.empty()) return;
  Floats* most = largest_.reserve(draws.vectors);
  largest_of_products(tables, draws, most);
  const auto margin = splat<Floats>(product_margin(tables.design));
  for (Index vector = 0; vector < draws.vectors; ++vector)
    out[vector].include(most[vector], margin);
}

}  // namespace tsextend
