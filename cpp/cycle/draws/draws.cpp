#include "cycle/draws/draws.hpp"

#include <algorithm>
#include <numeric>

#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

constexpr Index kBlockVectors = kBlockSize / kFloatLanes;
using BlockBounds = std::array<Bounds, kBlockVectors>;

// With weights, the rows of the baseline follow. Under red noise, the second is the whitened one.
enum Part : std::uint8_t { kTransposed, kWeights, kBaseline };

TSEXTEND_INLINE Floats power_of(const Bounds& bounds) { return bounds.estimate * bounds.estimate; }

TSEXTEND_INLINE Floats margin_of(const Bounds& bounds) {
  const Floats power = power_of(bounds);
  return larger(bounds.high * bounds.high - power, power - bounds.low * bounds.low) +
         power * 0x1p-21F;
}

bool is_numbered(const ExchangeableCycle& series, const Permutations& block) {
  return block.is_enumerated() && !series.group_of.empty();
}

}  // namespace

std::span<const double> CycleDraws::power(const std::shared_ptr<SharedDesign>& shared,
                                          const Residuals& residuals) {
  if (shared != shared_ || !periodogram_) {
    periodogram_.reset();
    shared_ = shared;
    periodogram_.emplace(shared->design, shared->red.has_value(), basis_);
  }
  return periodogram_.value().compute(residuals);
}

double CycleDraws::exact(const ExchangeableCycle& series, Permutations& block, Index lane) {
  const auto largest = [&](const NullFit& null) {
    return std::ranges::max(power(series.shared, null.residuals()));
  };
  if (is_numbered(series, block))
    return largest(arranger_.fit_numbered(series, block.number(lane)));
  const Index n = series.sampling().size();
  double* numbers = work_.reserve(2 * n);
  std::iota(numbers, numbers + n, 0.0);
  block.apply_one(numbers, lane, numbers + n);
  std::transform(numbers + n, numbers + 2 * n, arranger_.items(series),
                 [](double item) { return static_cast<std::uint32_t>(item); });
  return largest(arranger_.fit_permuted(series));
}

void CycleDraws::stage_one(const ExchangeableCycle& series, const NullFit& null, Index lane) {
  const Index n = series.sampling().size();
  const Metric& metric = *null.metric;
  const auto keep = [&](Index part, const double* values) {
    std::transform(values, values + n, &staged_[(lane * parts_ + part) * n],
                   [](double x) { return static_cast<float>(x); });
  };
  const auto keep_transposed = [&](Index part, const double* z) {
    metric.whiten_transposed(z, work_.reserve(n));
    keep(part, work_.data());
  };
  rungs_[lane] = null.rung;
  if (parts_ > 1) keep_transposed(kTransposed, null.z.data());
  if (series.precisions.empty()) {
    keep(parts_ - 1, null.z.data());
    return;
  }
  keep_transposed(kWeights, metric.scale().data());
  for (Index part = kBaseline; part < parts_; ++part)
    keep_transposed(part, metric.baseline(part - kBaseline));
}

void CycleDraws::stage(const ExchangeableCycle& series, Permutations& block, Index count) {
  const Index n = series.sampling().size();
  parts_ = !series.precisions.empty() ? kBaseline + series.sampling().trend + 1
           : series.shared->red       ? 2
                                      : 1;
  staged_.reserve(kBlockSize * parts_ * n);
  Pacer pacer;
  for (Index lane = 0; lane < count;) {
    if (is_numbered(series, block)) {
      stage_one(series, arranger_.fit_numbered(series, block.number(lane)), lane);
      ++lane;
      continue;
    }
    const Strip strip = block.apply(0, series.narrow(ExchangeableCycle::kNumbers), lane);
    for (Index i = 0; i < strip.vectors * kFloatLanes && lane < count;
         ++i, ++lane, pacer.spend(8 * n)) {
      const LaneRows rows = strip[i / kFloatLanes];
      std::uint32_t* items = arranger_.items(series);
      for (Index t = 0; t < n; ++t) items[t] = static_cast<std::int32_t>(rows[t][i % kFloatLanes]);
      stage_one(series, arranger_.fit_permuted(series), lane);
    }
  }
}

void CycleDraws::screen_staged(const ExchangeableCycle& series, Index rung, Index count,
                               Estimates& out) {
  const Index n = series.sampling().size();
  std::array<Index, kBlockSize> lanes{};
  Index size = 0;
  for (Index lane = 0; lane < count; ++lane) {
    if (rungs_[lane] == rung) lanes[size++] = lane;
  }
  if (size == 0) return;
  const Index vectors = round_up(ceil_div(size, kFloatLanes), 2);
  across_.reserve(parts_ * kBlockVectors * n);
  const auto strip = [&](Index part) {
    Floats* first = &across_[part * vectors * n];
    for (Index vector = 0; vector < vectors; ++vector, checkpoint()) {
      RowPointers<Floats, const float> rows;
      for (Index i = 0; i < kFloatLanes; ++i) {
        rows[i] =
            &staged_[(lanes[std::min(vector * kFloatLanes + i, size - 1)] * parts_ + part) * n];
      }
      read_across<Floats>(
          rows, n, [&](Index t, Floats across) TSEXTEND_LAMBDA { first[vector * n + t] = across; });
    }
    return Strip{{first, offsets_.data()}, n, vectors};
  };

  BlockBounds bounds{};
  const bool is_weighted = !series.precisions.empty();
  const ScreenTables& tables = series.shared->tables(rung, is_weighted);
  const Strip transposed = strip(kTransposed);
  if (is_weighted) {
    WeightedDraws draws{transposed, strip(kWeights), {}};
    for (Index part = kBaseline; part < parts_; ++part) draws.baseline.push_back(strip(part));
    screen_.run(tables, draws, bounds.data());
  } else {
    screen_.run(tables, SharedDraws{parts_ > 1 ? strip(1) : transposed, transposed}, bounds.data());
  }
  for (Index i = 0; i < size; ++i) {
    out.statistic[lanes[i]] = power_of(bounds[i / kFloatLanes])[i % kFloatLanes];
    out.margin[lanes[i]] = margin_of(bounds[i / kFloatLanes])[i % kFloatLanes];
  }
}

void CycleDraws::estimate(const ExchangeableCycle& series, Permutations& block, Index count,
                          Estimates& out) {
  const Index n = series.sampling().size();
  for (Index i = std::ssize(in_order_); i < n; ++i) {
    in_order_.push_back(i);
    offsets_.push_back(i * LaneRows::kStep);
  }
  block.read_as(std::span<const std::uint32_t>(in_order_).first(n));
  if (series.is_refitted() || is_numbered(series, block)) {
    stage(series, block, count);
    const auto [lowest, highest] = std::ranges::minmax(std::span(rungs_).first(count));
    for (Index rung = lowest; rung <= highest; ++rung) screen_staged(series, rung, count, out);
    return;
  }
  const Index vectors = round_up(ceil_div(count, kFloatLanes), 2);
  BlockBounds bounds{};
  in_lanes_.screen(series, block, offsets_.data(), screen_, std::span(bounds).first(vectors));
  for (Index i = 0; i < vectors; ++i) {
    store(&out.statistic[i * kFloatLanes], power_of(bounds[i]));
    store(&out.margin[i * kFloatLanes], margin_of(bounds[i]));
  }
}

}  // namespace tsextend
