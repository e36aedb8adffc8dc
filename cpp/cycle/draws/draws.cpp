#include "cycle/draws/draws.hpp"

#include <algorithm>
#include <numeric>

#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

constexpr Index kBlockVectors = kBlockSize / kFloatLanes;
using BlockBounds = std::array<Bounds, kBlockVectors>;

// The parts of a staged draw. With its own weights, it has W'z, the weights and each layer of the
// baseline. Under serial noise it has W'z and z, and otherwise only z.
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
    periodogram_.emplace(shared->design, *shared->noise, basis_);
  }
  return periodogram_.value().compute(residuals);
}

double CycleDraws::exact(const ExchangeableResiduals& series, Permutations& permutations,
                         Index lane) {
  const auto largest = [&](const BaselineFit& null) {
    return std::ranges::max(power(series.shared, null.residuals()));
  };
  if (is_numbered(series, permutations))
    return largest(permuter_.fit_numbered(series, permutations.number(lane)));
  const Index n = series.design().size();
  double* numbers = work_.reserve(2 * n);
  std::iota(numbers, numbers + n, 0.0);
  permutations.apply_one(numbers, lane, numbers + n);
  std::transform(numbers + n, numbers + 2 * n, permuter_.items(series),
                 [](double item) { return static_cast<std::uint32_t>(item); });
  return largest(permuter_.fit_permuted(series));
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
  candidates_[lane] = null.noise.candidate;
  if (parts_ > 1) keep_transposed(kTransposed, null.z.data());
  if (!series.noise().has_own_weights()) {
    keep(parts_ - 1, null.z.data());
    return;
  }
  keep_transposed(kWeights, whitening.scale().data());
  for (Index part = kBaseline; part < parts_; ++part)
    keep_transposed(part, whitening.baseline()[part - kBaseline]);
}

void CycleDraws::stage(const ExchangeableResiduals& series, Permutations& permutations,
                       Index count) {
  const Index n = series.design().size();
  parts_ = series.noise().is_serial() ? 2 : 1;
  if (series.noise().has_own_weights()) parts_ = kBaseline + series.design().baseline().layers();
  staged_.reserve(kBlockSize * parts_ * n);
  Poller poller;
  for (Index lane = 0; lane < count;) {
    if (is_numbered(series, permutations)) {
      stage_one(series, permuter_.fit_numbered(series, permutations.number(lane)), lane);
      ++lane;
      continue;
    }
    const PermutedView view =
        permutations.apply(0, series.single(ExchangeableResiduals::kNumbers), lane);
    for (Index i = 0; i < view.vectors * kFloatLanes && lane < count;
         ++i, ++lane, poller.tick(8 * n)) {
      const PermutedRows rows = view[i / kFloatLanes];
      std::uint32_t* items = permuter_.items(series);
      for (Index t = 0; t < n; ++t) items[t] = static_cast<std::int32_t>(rows[t][i % kFloatLanes]);
      stage_one(series, permuter_.fit_permuted(series), lane);
    }
  }
}

void CycleDraws::prefilter_staged(const ExchangeableResiduals& series, Index candidate, Index count,
                                  Estimates& out) {
  const Index n = series.design().size();
  std::array<Index, kBlockSize> lanes{};
  Index size = 0;
  for (Index lane = 0; lane < count; ++lane) {
    if (candidates_[lane] == candidate) lanes[size++] = lane;
  }
  if (size == 0) return;
  const Index vectors = round_up(ceil_div(size, kFloatLanes), 2);
  across_.reserve(parts_ * kBlockVectors * n);
  const auto view = [&](Index part) {
    Floats* first = &across_[part * vectors * n];
    for (Index vector = 0; vector < vectors; ++vector, check_interrupt()) {
      RowPointers<Floats, const float> rows;
      for (Index i = 0; i < kFloatLanes; ++i) {
        rows[i] =
            &staged_[(lanes[std::min(vector * kFloatLanes + i, size - 1)] * parts_ + part) * n];
      }
      read_across<Floats>(
          rows, n, [&](Index t, Floats across) TSEXTEND_LAMBDA { first[vector * n + t] = across; });
    }
    return PermutedView{{first, offsets_.data()}, n, vectors};
  };

  BlockBounds bounds{};
  const PrefilterTables& tables = series.shared->tables(candidate);
  const PermutedView transposed = view(kTransposed);
  if (series.noise().has_own_weights()) {
    WeightedDraws draws{transposed, view(kWeights), {}};
    for (Index part = kBaseline; part < parts_; ++part) draws.baseline.push_back(view(part));
    prefilter_.run(tables, draws, bounds.data());
  } else {
    prefilter_.run(tables, SharedDraws{parts_ > 1 ? view(1) : transposed, transposed},
                   bounds.data());
  }
  for (Index i = 0; i < size; ++i) {
    out.statistic[lanes[i]] = power_of(bounds[i / kFloatLanes])[i % kFloatLanes];
    out.margin[lanes[i]] = margin_of(bounds[i / kFloatLanes])[i % kFloatLanes];
  }
}

void CycleDraws::estimate(const ExchangeableResiduals& series, Permutations& permutations,
                          Index count, Estimates& out) {
  const Index n = series.design().size();
  for (Index i = std::ssize(in_order_); i < n; ++i) {
    in_order_.push_back(i);
    offsets_.push_back(i * PermutedRows::kStep);
  }
  permutations.read_as(std::span<const std::uint32_t>(in_order_).first(n));
  if (series.is_refitted() || is_numbered(series, permutations)) {
    stage(series, permutations, count);
    const auto [lowest, highest] = std::ranges::minmax(std::span(candidates_).first(count));
    for (Index candidate = lowest; candidate <= highest; ++candidate)
      prefilter_staged(series, candidate, count, out);
    return;
  }
  const Index vectors = round_up(ceil_div(count, kFloatLanes), 2);
  BlockBounds bounds{};
  lane_draws_.prefilter(series, permutations, offsets_.data(), prefilter_,
                        std::span(bounds).first(vectors));
  for (Index i = 0; i < vectors; ++i) {
    store(&out.statistic[i * kFloatLanes], power_of(bounds[i]));
    store(&out.margin[i * kFloatLanes], margin_of(bounds[i]));
  }
}

}  // namespace tsextend
