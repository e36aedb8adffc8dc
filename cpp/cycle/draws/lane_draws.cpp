#include "cycle/draws/lane_draws.hpp"

#include <algorithm>

namespace tsextend {
namespace {

Floats compensated_dot(PermutedRows rows, const double* weights, IndexRange values) {
  Floats total{};
  Floats sum{};  // each run starts from the rounding error of the total so far
  for (Index begin = values.begin; begin < values.end; begin += kDetrendingRun) {
    Floats other{};
    const Index end = std::min(values.end, begin + kDetrendingRun);
    for (Index t = begin; t < end; t += 2) {
      sum += rows[t] * static_cast<float>(weights[t]);
      if (t + 1 < end) other += rows[t + 1] * static_cast<float>(weights[t + 1]);
    }
    sum += other;
    const Floats next = total + sum;
    sum -= next - total;
    total = next;
  }
  return total + sum;
}

// Divides the power by the sum of squares that detrending has left, which is 1 - `lost` to within
// `error`.
void rescale(Bounds& bounds, Floats lost, float error) {
  const Floats left = 1 - lost;
  const auto is_trusted = left > 2 * error;
  bounds.estimate = is_trusted ? bounds.estimate / sqrt(left) : Floats{};
  bounds.low /= sqrt(left + error);
  bounds.high = is_trusted ? bounds.high / sqrt(left - error) : splat<Floats>(kInfinity);
}

}  // namespace

// Sends the items of each draw back to their own blocks, as BlockSorter does, and looks up
// their values.
void LaneDraws::return_to_blocks(const ExchangeableResiduals& series, const PermutedView& numbers) {
  using Items = std::int32_t __attribute__((vector_size(kVectorBytes)));
  const std::vector<IndexRange>& blocks = series.design().blocks;
  const std::uint32_t* block_of = series.block_of.data();
  const Index parts = series.noise().has_own_weights() ? 3 : 1;
  const Index size = size_;
  next_.resize(blocks.size() * kFloatLanes);
  std::uint32_t* __restrict next = next_.data();
  for (Index vector = 0; vector < numbers.vectors; ++vector) {
    for (Index i = 0; i < std::ssize(next_); ++i)
      next[i] = blocks[i / kFloatLanes].begin * kFloatLanes + i % kFloatLanes;
    const PermutedRows rows = numbers[vector];
    const float* first = series.single(ExchangeableResiduals::kResiduals);
    auto* __restrict out = reinterpret_cast<float*>(&rows_[vector * size]);
    const Index stride = numbers.vectors * size * kFloatLanes;
    for (Index t = 0; t < size; ++t) {
      const auto items = std::bit_cast<std::array<std::int32_t, kFloatLanes>>(
          __builtin_convertvector(rows[t], Items));
      unrolled<kFloatLanes>([&](auto lane) TSEXTEND_LAMBDA {
        std::uint32_t& position = next[block_of[items[lane]] * kFloatLanes + lane];
        out[position] = first[items[lane]];
        for (Index part = 1; part < parts; ++part)
          out[part * stride + position] = first[part * (size + kTablePadding) + items[lane]];
        position += kFloatLanes;
      });
    }
  }
}

void LaneDraws::detrend(const Design& design, const PermutedView& draws, Floats* lost) {
  for (Index vector = 0; vector < draws.vectors; ++vector) {
    PermutedRows rows = draws[vector];
    Floats* out = &rows_[vector * size_];
    lost[vector] = Floats{};
    for (Index layer = design.first_refitted_layer; layer < design.baseline().layers(); ++layer) {
      const double* column = design.baseline()[layer];
      Index done = 0;
      for (const IndexRange support : design.baseline().supports(layer)) {
        for (; done < support.begin; ++done) out[done] = rows[done];
        const Floats coefficient = compensated_dot(rows, column, support);
        for (; done < support.end; ++done)
          out[done] = rows[done] - coefficient * static_cast<float>(column[done]);
        lost[vector] += coefficient * coefficient;
      }
      for (; done < size_; ++done) out[done] = rows[done];
      rows = {out, in_order_};
    }
  }
}

void LaneDraws::prefilter(const ExchangeableResiduals& series, Permutations& permutations,
                          const std::uint32_t* in_order, CyclePrefilter& prefilter,
                          std::span<Bounds> out) {
  const Design& design = series.design();
  const bool is_weighted = series.noise().has_own_weights();
  const bool has_blocks = series.has_blocks();
  const PrefilterTables& tables = series.shared->tables();
  size_ = design.size();
  in_order_ = in_order;
  for (Index first = 0, vectors = 0; first < std::ssize(out); first += vectors) {
    const auto permuted = [&](int part, Index row) {
      return permutations.apply(part, series.single(row), first * kFloatLanes)
          .part(0, std::ssize(out) - first);
    };
    PermutedView draws = permuted(
        0, has_blocks ? ExchangeableResiduals::kNumbers : ExchangeableResiduals::kResiduals);
    vectors = draws.vectors;
    if (has_blocks || design.refitted_layers() > 0)
      rows_.reserve((is_weighted ? 3 : 1) * vectors * size_);
    if (has_blocks) {
      return_to_blocks(series, draws);
      draws = own(0, vectors);
    }
    if (is_weighted) {
      weighted_.transposed = draws;
      weighted_.weights =
          has_blocks ? own(1, vectors) : permuted(1, ExchangeableResiduals::kWeights);
      weighted_.baseline.assign(1, has_blocks ? own(2, vectors) : weighted_.weights);
      prefilter.run(tables, weighted_, &out[first]);
    } else if (design.refitted_layers() == 0) {
      prefilter.run(tables, draws, &out[first]);
    } else {
      std::array<Floats, kBlockSize / kFloatLanes> lost;
      detrend(design, draws, lost.data());
      prefilter.run(tables, own(0, vectors), &out[first]);
      // Squaring doubles the error of the coefficients. Their sum adds a rounding for each column,
      // and the rescaling under 8 more.
      const double error = 2 * detrending_error(design.refitted_layers()) +
                           static_cast<double>(design.baseline().count() + 8) * kSingleRounding;
      for (Index i = 0; i < vectors; ++i)
        rescale(out[first + i], lost[i], static_cast<float>(error));
    }
  }
}

}  // namespace tsextend
