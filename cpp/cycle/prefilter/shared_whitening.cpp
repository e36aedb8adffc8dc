// The prefilter for draws that share a whitening, and so share their normal equations. The power is
// then a sum of squares: of L^-1 b on a grid, or of the products with orthonormal columns.
#include <algorithm>
#include <cmath>

#include "cycle/prefilter/prefilter.hpp"

namespace tsextend {

template <class Count>
void CyclePrefilter::transform(const PrefilterTables& tables, Count harmonics,
                               const SharedDraws& draws, Bounds* out) {
  const LaneNufft& nufft = tables.nufft.value();
  const Index count = tables.design.trials.count;
  const Index length = nufft.cells();
  const IndexRange all{0, tables.design.size()};
  FloatsPair* cells = cells_.reserve(harmonics * length + nufft.scratch_size());
  for (Index first = 0, chunk = 0; first < count; first += nufft.chunk(), ++chunk) {
    const Index last = std::min(count, first + nufft.chunk());
    for (Index vector = 0; vector < draws.transposed.vectors; ++vector) {
      for (Index k = 0; k < harmonics; ++k, poller_.tick(length + tables.design.size())) {
        nufft.transform(chunk, k, draws.transposed[vector], all, cells + k * length,
                        cells + harmonics * length);
      }
      const std::uint32_t* slot = nufft.slots();
      const float* factor = &tables.factors[first * packed(2 * harmonics, 0)];
      for (Index i = first; i < last;) {
        const Index run = i / PrefilterTables::kBoundedTogether;
        Floats most{};
        for (const Index end = std::min(last, (run + 1) * PrefilterTables::kBoundedTogether);
             i < end; ++i) {
          const FloatsPair* own = cells + *slot++;
          Floats power{};
          for (Index j = 0; j < harmonics; ++j) {
            const float* next = factor + 2 * j + 1;
            const FloatsPair top = own[j * length];
            Floats cosine = top.re * factor[2 * j];
            Floats sine = top.re * next[2 * j] + top.im * next[2 * j + 1];
            for (Index k = 0; k < j; ++k) {
              const FloatsPair lower = own[k * length];
              cosine = cosine + lower.re * factor[2 * k] + lower.im * factor[2 * k + 1];
              sine = sine + lower.re * next[2 * k] + lower.im * next[2 * k + 1];
            }
            power = j == 0 ? cosine * cosine + sine * sine : power + cosine * cosine + sine * sine;
            factor = next + 2 * j + 2;
          }
          most = larger(most, power);
        }
        out[vector].include(most, splat<Floats>(tables.margins[run]));
      }
    }
  }
}

void CyclePrefilter::run(const PrefilterTables& tables, const SharedDraws& draws, Bounds* out) {
  const Design& design = tables.design;
  if (tables.nufft) {
    with_harmonics(design.harmonics,
                   [&](auto harmonics) { transform(tables, harmonics, draws, out); });
  }
  const Index columns = design.columns();
  const auto count = static_cast<double>(columns);
  // By the Cauchy-Schwarz inequality, the sizes of the terms of each product sum to at most 1. The
  // errors of the products add in squares. Summing their squares and taking the root adds a
  // rounding for each column, and four more.
  const auto margin = splat<Floats>(
      (PackedMatrix::roundings(design.size()) * std::sqrt(count) + count + 4) * kSingleRounding +
      detrending_error(design.refitted_layers()));
  each_panel(tables, draws.whitened.vectors, [&](const Panel& panel, Index vector) {
    Floats* sums = sums_.reserve(2 * panel.frequencies * columns);
    panel.columns.multiply(draws.whitened.part(vector, 2), {0, design.size()}, sums);
    FloatsPair most{};
    with_harmonics(design.harmonics, [&](auto harmonics) TSEXTEND_LAMBDA {
      for (Index i = 0; i < panel.frequencies; ++i) {
        FloatsPair power{};
        for (Index j = 0; j < 2 * harmonics; ++j, sums += 2) {
          power = power + FloatsPair{sums[0] * sums[0], sums[1] * sums[1]};
        }
        most = larger(most, power);
      }
    });
    out[vector].include(most.re, margin);
    out[vector + 1].include(most.im, margin);
  });
}

}  // namespace tsextend
