#include "cycle/compare/wald_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/run/table.hpp"

namespace tsextend {

// Let u be one rounding, let a condition have up to n values and P columns, and let there be q
// differences among C conditions. A product with a column is off by (n + 3) u times the norm of the
// condition's values, by the Cauchy-Schwarz inequality, and so is their sum of squares by as much
// times that norm again.
//
// A residual sum of squares is then off by (n + 3) (1 + 2 sqrt(P)) u + (P + 2) u of the sum of
// squares from which it is subtracted. Relative to itself, that is up to cancellation() times more.
// The G_c are positive semidefinite, so S and W have at most the same relative error.
//
// Forming S and eliminating perturb it by a norm of q (C + 3 q + 6) u times the largest variance.
// The G_c sum to the identity, so no eigenvalue of S is under the least variance.
//
// The vector d is off by (n + 3) sqrt(P) u through p, and by (C P + 2) sqrt(q) u through its own
// sums.
WaldErrorBound::WaldErrorBound(const ValueComparison& comparison) : comparison_(&comparison) {
  const WaldTables<double>& tables = comparison.tables();
  const auto n = static_cast<double>(std::ranges::max(comparison.facts.units));
  const auto columns = static_cast<double>(tables.columns);
  const auto conditions = static_cast<double>(tables.conditions);
  const auto count = static_cast<double>(comparison.differences());
  // With k degrees of freedom, a draw keeps under a fraction r of its squares about r^(k / 2) of
  // the time. This leaves about one draw in 10,000 to double precision.
  cancellation_ =
      std::clamp(std::pow(1e4, 2 * std::ranges::max(tables.inverse_degrees)), 4.0, 256.0);
  of_variances_ =
      ((n + 3) * (1 + 2 * std::sqrt(columns)) + columns + 2) * cancellation_ * kSingleRounding;
  of_elimination_ = count * (conditions + 3 * count + 6) * cancellation_ * kSingleRounding;
  of_differences_ = ((n + 3) * std::sqrt(columns) + (conditions * columns + 2) * std::sqrt(count)) *
                    std::sqrt(cancellation_) * kSingleRounding;
}

// A relative error in W is halved in its square root. The bound keeps the whole, which covers the
// terms of second order while it is small.
bool WaldErrorBound::prepare(ComparedSeries& series) const {
  constexpr double kLargestError = 0.01;
  const WaldTables<double>& tables = comparison_->tables();
  const Index n = comparison_->regression.size();
  if (tables.regressors > 0 || n > kLongestInTable) return false;
  double least = kInfinity;
  double most = 0;
  for (Index c = 0; c < tables.conditions; ++c) {
    const double variance = series.exchangeable[n + c] * tables.inverse_degrees[c];
    least = std::min(least, variance);
    most = std::max(most, variance);
  }
  series.relative_error = of_variances_ + of_elimination_ * most / least;
  series.absolute_error = (1 + 2 * kLargestError) * of_differences_ / std::sqrt(least);
  series.single.resize(n);
  for (Index i = 0; i < n; ++i) series.single[i] = static_cast<float>(series.exchangeable[i]);
  return series.relative_error < kLargestError;
}

void WaldTable::start(std::span<const ComparedSeries> slots, Index slot) {
  slots_ = slots;
  if (comparison_ == slots[slot].comparison) return;
  comparison_ = slots[slot].comparison;
  const auto& comparison = static_cast<const ValueComparison&>(*comparison_);
  tables_ = in_single_precision(comparison.tables());
  least_share_ = static_cast<float>(1 / WaldErrorBound(comparison).cancellation());
  in_order_.resize(comparison.regression.size());
  std::iota(in_order_.begin(), in_order_.end(), 0);
  offsets_.resize(in_order_.size());
}

TableRow WaldTable::row(Index slot, const Observed& observed) const {
  const ComparedSeries& series = slots_[slot];
  const auto root_of_wald = [&](double statistic) {
    return std::sqrt(comparison_->facts.degrees * std::max(statistic, 0.0) / (1 - statistic));
  };
  return {series.single.data(),
          root_of_wald(observed.value - observed.tolerance) * (1 - series.relative_error) -
              series.absolute_error,
          root_of_wald(observed.value) * (1 + series.relative_error) + series.absolute_error};
}

void WaldTable::load(const Floats* tile, Index vectors) {
  tile_ = tile;
  Floats* out = squares_.reserve(vectors * tables_.conditions);
  for (Index vector = 0; vector < vectors; ++vector, tile += std::ssize(in_order_)) {
    for (const Cell& cell : comparison_->regression.cells) {
      Floats sum{};
      for (Index i = cell.values.begin; i < cell.values.end; ++i) sum += tile[i] * tile[i];
      *out++ = sum;
    }
  }
}

void WaldTable::arrange(std::uint32_t* offsets) {
  const Arrangements& arrangements = comparison_->arrangements;
  std::uint32_t* given = offsets_.data();
  std::copy_n(offsets, offsets_.size(), given);
  sorter_.sort(
      arrangements.blocks(), arrangements.block_of(),
      [given](Index i) { return given[i] / PermutedRows::kStep; },
      [offsets](Index position, std::uint32_t item) {
        offsets[position] = item * PermutedRows::kStep;
      });
}

void WaldTable::largest(const PermutedView& series, Floats* out) {
  constexpr int kWidth = Table::kVectorsAtOnce;
  const Index skipped = (series.first.tile - tile_) / series.stride;
  const Index conditions = tables_.conditions;
  const float least_share = least_share_;
  const Floats* squares = &squares_[skipped * conditions];
  const auto rows_from = [&](Index first) TSEXTEND_LAMBDA {
    std::array<PermutedRows, kWidth> rows;
    unrolled<kWidth>([&](auto v) TSEXTEND_LAMBDA { rows[v] = series[first + v]; });
    return [rows](Index v, Index i) TSEXTEND_LAMBDA { return rows[v][i]; };
  };
  const auto left = [&](Index v, Index c, Floats explained) TSEXTEND_LAMBDA {
    const Floats all = squares[v * conditions + c];
    const Floats rest = all - explained;
    // A true comparison sets all bits, which is a NaN.
    return std::bit_cast<Floats>(std::bit_cast<Uint32s>(rest) |
                                 std::bit_cast<Uint32s>(rest <= all * least_share));
  };
  wald_statistics<kWidth>(tables_, series.vectors, rows_from, left,
                          scratch_.reserve(series.vectors * tables_.scratch_size()), out);
}

}  // namespace tsextend
