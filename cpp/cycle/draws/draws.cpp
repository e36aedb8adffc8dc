#include "cycle/draws/draws.hpp"

#include <algorithm>
#include <numeric>

#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

constexpr Index kBlockVectors = kBlockSize / kFloatLanes;
using BlockBounds = std::array<Bounds, kBlockVectors>;

// The parts of a staged draw. With its own weights, it has W'z, the weights and each layer of the
// baseline. Otherwise it has only z.
enum Part : std::uint8_t { kTransposed, kWeights, kBaseline };

TSEXTEND_INLINE Floats power_of(const Bounds& bounds) { return bounds.estimate * bounds.estimate; }

// Squaring the bounds, subtracting them and comparing the result add under 8 roundings of the
// power.
TSEXTEND_INLINE Floats margin_of(const Bounds& bounds) {
  const Floats power = power_of(bounds);
  return larger(bounds.high * bounds.high - power, power - bounds.low * bounds.low) +
         power * 0x1p-21F;
}

// An enumeration within blocks makes each permutation from its number.
bool is_numbered(const ExchangeableResiduals& series, const Permutations& permutations) {
  return permutations.is_enumerated() && series.has_blocks();
}

}  // namespace

std::span<const double> CycleDraws::power(const std::shared_ptr<SharedDesign>& shared,
                                          const Residuals& residuals) {
  if (shared != shared_ || !periodogram_) {
    periodogram_.reset();
    shared_ = shared;
    periodogram_.emplace(shared->design, basis_);
  }
  return periodogram_.value().compute(residuals);
}

double CycleDraws::exact(const ExchangeableResiduals& series, Permutations& permutations,
                         Index lane) {
  const auto largest = [&](const BaselineFit& null) {
    return largest_size(power(series.shared, null.residuals()));
  };
  if (is_numbered(series, permutations))
    return largest(permuter_.fit_numbered(series, permutations.number(lane)));
  const Index n = series.design().size();
  double* numbers = work_.reserve(2 * n);
  std::iota(numbers, numbers + n, 0.0);
  permutations.apply_one(numbers, lane, numbers + n);
  std::transform(numbers + n, numbers + 2 * n, permuter_.items(series),
                 [](double item) { return static_cast<std::uint32_t>(item); });
  if (!series.noise().is_estimated()) return largest(permuter_.fit_permuted(series));
  ratio_.start(series.shared);
  ratio_.set_series(0, series.residuals.data(), permuter_.in_blocks(series));
  return ratio_.compute(1, &series.generator).front().statistic;
}

void CycleDraws::stage_one(const ExchangeableResiduals& series, const BaselineFit& null,
                           Index lane) {
  const Index n = series.design().size();
  const Whitening& whitening = null.whitening();
  const auto keep = [&](Index part, const double* values) {
    std::transform(values, values + n, &staged_[(lane * parts_ + part) * n],
                   [](double x) { return static_cast<float>(x); });
  };
  const auto keep_transposed = [&](Index part, const double* z) {
    whitening.whiten_transposed(z, work_.reserve(n));
    keep(part, work_.data());
  };
  if (!series.noise().has_own_weights()) return keep(0, null.z.data());
  keep_transposed(kTransposed, null.z.data());
  keep_transposed(kWeights, whitening.scale().data());
  for (Index part = kBaseline; part < parts_; ++part)
    keep_transposed(part, whitening.baseline()[part - kBaseline]);
}

template <class Take>
void CycleDraws::for_each_draw(const ExchangeableResiduals& series, Permutations& permutations,
                               Index count, Take take) {
  const Index n = series.design().size();
  Poller poller;
  for (Index lane = 0; lane < count;) {
    const PermutedView view =
        permutations.apply(0, series.single(ExchangeableResiduals::kNumbers), lane);
    for (Index i = 0; i < view.vectors * kFloatLanes && lane < count;
         ++i, ++lane, poller.tick(8 * n)) {
      const PermutedRows rows = view[i / kFloatLanes];
      std::uint32_t* items = permuter_.items(series);
      for (Index t = 0; t < n; ++t) items[t] = static_cast<std::int32_t>(rows[t][i % kFloatLanes]);
      take(lane);
    }
  }
}

// The margin covers the conversion to single precision, and the rounding of the statistic itself.
void CycleDraws::compute_ratios(const ExchangeableResiduals& series, Permutations& permutations,
                                Index count, Estimates& out) {
  ratio_.start(series.shared);
  for_each_draw(series, permutations, count, [&](Index lane) {
    const Index number = lane % LikelihoodRatio::kMostSeries;
    ratio_.set_series(number, series.residuals.data(), permuter_.in_blocks(series));
    if (number + 1 < LikelihoodRatio::kMostSeries && lane + 1 < count) return;
    for (Index i = lane - number;
         const auto& result : ratio_.compute(number + 1, &series.generator)) {
      out.statistic[i] = static_cast<float>(result.statistic);
      out.margin[i++] = static_cast<float>(4 * kSingleRounding * result.statistic + 1e-9);
    }
  });
}

void CycleDraws::stage(const ExchangeableResiduals& series, Permutations& permutations,
                       Index count) {
  parts_ = series.noise().has_own_weights() ? kBaseline + series.design().baseline().layers() : 1;
  staged_.reserve(kBlockSize * parts_ * series.design().size());
  if (is_numbered(series, permutations)) {
    for (Index lane = 0; lane < count; ++lane)
      stage_one(series, permuter_.fit_numbered(series, permutations.number(lane)), lane);
    return;
  }
  for_each_draw(series, permutations, count,
                [&](Index lane) { stage_one(series, permuter_.fit_permuted(series), lane); });
}

void CycleDraws::prefilter_staged(const ExchangeableResiduals& series, Index count,
                                  std::span<Bounds> out) {
  const Index n = series.design().size();
  const Index vectors = std::ssize(out);
  across_.reserve(parts_ * kBlockVectors * n);
  const auto view = [&](Index part) {
    Floats* first = &across_[part * vectors * n];
    for (Index vector = 0; vector < vectors; ++vector, check_interrupt()) {
      RowPointers<Floats, const float> rows;
      for (Index i = 0; i < kFloatLanes; ++i)
        rows[i] = &staged_[(std::min(vector * kFloatLanes + i, count - 1) * parts_ + part) * n];
      read_across<Floats>(
          rows, n, [&](Index t, Floats across) TSEXTEND_LAMBDA { first[vector * n + t] = across; });
    }
    return PermutedView{{first, offsets_.data()}, n, vectors};
  };
  const PrefilterTables& tables = series.shared->tables();
  if (!series.noise().has_own_weights()) return prefilter_.run(tables, view(0), out.data());
  WeightedDraws draws{view(kTransposed), view(kWeights), {}};
  for (Index part = kBaseline; part < parts_; ++part) draws.baseline.push_back(view(part));
  prefilter_.run(tables, draws, out.data());
}

void CycleDraws::estimate(const ExchangeableResiduals& series, Permutations& permutations,
                          Index count, Estimates& out) {
  const Index n = series.design().size();
  for (Index i = std::ssize(in_order_); i < n; ++i) {
    in_order_.push_back(i);
    offsets_.push_back(i * PermutedRows::kStep);
  }
  permutations.read_as(std::span<const std::uint32_t>(in_order_).first(n));
  if (series.noise().is_estimated()) return compute_ratios(series, permutations, count, out);
  const Index vectors = round_up(ceil_div(count, kFloatLanes), 2);
  BlockBounds bounds{};
  if (series.is_refitted() || is_numbered(series, permutations)) {
    stage(series, permutations, count);
    prefilter_staged(series, count, std::span(bounds).first(vectors));
  } else {
    lane_draws_.prefilter(series, permutations, offsets_.data(), prefilter_,
                          std::span(bounds).first(vectors));
  }
  for (Index i = 0; i < vectors; ++i) {
    store(&out.statistic[i * kFloatLanes], power_of(bounds[i]));
    store(&out.margin[i * kFloatLanes], margin_of(bounds[i]));
  }
}

}  // namespace tsextend
