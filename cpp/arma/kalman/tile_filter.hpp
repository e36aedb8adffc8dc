// Runs the Kalman filter over the caller's series one tile at a time, for one series or a vector of
// them.
#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "arma/kalman/filter_driver.hpp"
#include "arma/kalman/forward.hpp"
#include "arma/kalman/gains.hpp"
#include "base/simd/tile.hpp"

namespace tsextend {

// A tile of standardised values. Each lane reads from its own series and starting position.
template <class V>
class Tile {
 public:
  struct Origin {
    Index series;
    Index position;  // this may lie outside the series, where every value is missing
  };

  Tile(const StandardModel& model, const FilterInput& input)
      : Tile(splat<V>(model.mean()), splat<V>(model.scale()), input) {}
  Tile(V mean, V scale, const FilterInput& input)
      : mean_(mean), inverse_scale_(1.0 / scale), input_(input) {}

  bool has_residuals() const { return input_.residuals != nullptr; }
  V* values() { return values_.data(); }
  Origin& origin(int lane) { return origins_[lane]; }

  // Reads `size` values from `offset` past each origin. Returns whether any is missing.
  bool read(Index offset, Index size) {
    RowPointers<V, const double> rows;
    for (int i = 0; i < kLanes<V>; ++i) rows[i] = read_row(i, offset, size);
    decltype(is_missing(V{})) missing{};
    const V mean = mean_;
    const V inverse_scale = inverse_scale_;
    read_across<V>(rows, size, [&](Index t, V x) TSEXTEND_LAMBDA {
      values_[t] = (x - mean) * inverse_scale;
      missing |= is_missing(x);
    });
    return any(missing);
  }

  // Writes the tile to the residuals, at the positions that read() took it from.
  void write(Index offset, Index size) {
    const Index m = input_.x->length();
    RowPointers<V, double> rows;
    for (int i = 0; i < kLanes<V>; ++i) {
      const Index start = origins_[i].position + offset;
      rows[i] =
          start + size <= m ? input_.residuals + origins_[i].series * m + start : spare_[i].data();
    }
    write_across(values(), size, rows);
    for (int i = 0; i < kLanes<V>; ++i) {
      const Index start = origins_[i].position + offset;
      if (start < m && start + size > m) {
        std::copy_n(rows[i], m - start, input_.residuals + origins_[i].series * m + start);
      }
    }
  }

 private:
  static constexpr Index kSeriesAhead = Index{2} * kLanes<V>;

  TSEXTEND_INLINE const double* read_row(int lane, Index offset, Index size) {
    const SeriesView& x = *input_.x;
    const Index series = origins_[lane].series;
    const Index start = origins_[lane].position + offset;
    double* spare = spare_[lane].data();
    if (start >= 0 && start + size <= x.length() && input_.keep == nullptr) [[likely]] {
      // The next tile is fetched from memory while the filter works on this one.
      if (start + 2 * size <= x.length()) {
        x.prefetch(series, start + size, size);
      } else if (series + kSeriesAhead < x.count()) {
        x.prefetch(series + kSeriesAhead, 0, size);
      }
      return x.read(series, start, size, spare);
    }
    return read_with_care(series, start, size, spare);
  }

  // Reads a row that runs past an end of its series, or that has a mask.
  const double* read_with_care(Index series, Index start, Index size, double* spare) const {
    const SeriesView& x = *input_.x;
    std::fill_n(spare, size, kMissing);
    const Index first = std::max<Index>(start, 0);
    const Index count = std::min(start + size, x.length()) - first;
    if (count <= 0) return spare;
    double* inside = spare + (first - start);
    x.copy(series, first, count, inside);
    if (input_.keep == nullptr) return spare;
    std::array<double, kTileLength> keep;
    input_.keep->copy(series, first, count, keep.data());
    for (Index t = 0; t < count; ++t) {
      if (keep[t] != 0 && std::isnan(inside[t])) refuse_missing_condition(x, series, first + t);
      inside[t] = keep[t] != 0 ? inside[t] : kMissing;
    }
    return spare;
  }

  std::array<V, kTileLength> values_;
  std::array<std::array<double, kTileLength>, kLanes<V>> spare_;
  V mean_;
  V inverse_scale_;
  std::array<Origin, kLanes<V>> origins_;
  FilterInput input_;
};

// The Columns (see forward.hpp) for the values of a tile, which it may replace by their residuals.
template <class V, int Order, class Space>
struct TileColumn {
  template <class Step>
  TSEXTEND_INLINE void step(Index t, const Step& step) {
    const V error = step.take(mean, values[t]);
    if constexpr (Step::kIsSteady) {
      values[t] = error * step.inverse_deviation;
      steady_squares = mul_add(error, error, steady_squares);
    } else {
      sums.squares = mul_add(error * step.inverse, error, sums.squares);
      sums.observed += step.missing ? V{} : splat<V>(1.0);
      if (keeps_residuals) values[t] = step.missing ? values[t] : error * sqrt(step.inverse);
    }
  }

  TSEXTEND_INLINE void end_steady_run(V inverse, double count) {
    sums.squares += std::exchange(steady_squares, V{}) * inverse;
    sums.observed += count;
  }

  StateMean<V, Order, Space> mean;
  V* values;
  bool keeps_residuals;
  Sums<V> sums{};
  V steady_squares{};
};

// Filters the series of a tile with gains of its own, so that each lane may have different gaps.
template <class V, int Order, class Space = StateSpace,
          class Recursion = StateCovariance<V, Order, Space>>
class TileFilter {
 public:
  TileFilter(const Space& space, Recursion recursion, Tile<V>& tile)
      : order_(space.order),
        tile_(tile),
        recursion_{std::move(recursion)},
        column_{{{StateMean<V, Order, Space>(space), tile.values(), tile.has_residuals()}}} {}
  TileFilter(const Space& space, Tile<V>& tile)
      : TileFilter(space, {space, space.stationary}, tile) {}

  const Recursion& recursion() const { return recursion_[0]; }
  const StateMean<V, Order, Space>& mean() const { return column_[0].mean; }

  // Filters the offsets from `begin` up to `end`. Negative offsets only warm the filter up. The
  // Schur recursion cannot pass a gap, and then gives NaN for the log determinant.
  Sums<V> run(Index begin, Index end) {
    // Four variances of any stationary model cannot overflow, nor can 16 of a model in lanes.
    constexpr int kRun = Recursion::kIsSchur ? 16 : 4;
    // A step of a high order can take a millisecond, so those go a few at a time.
    const Index stride = order_ <= 256 ? kTileLength : 4;
    Sums<V> total;
    Poller poller;
    for (Index start = begin; start < end; start += stride) {
      const Index size = std::min(stride, end - start);
      std::array<V, 1> log_det{};
      if (!tile_.read(start, size)) {
        filter_forward<kRun>(recursion_, column_, {0, size}, kNoGaps, log_det);
      } else if constexpr (Recursion::kIsSchur) {
        return {.log_det = splat<V>(kMissing)};
      } else {
        const auto is_gap = [values = tile_.values()](Index t) { return is_missing(values[t]); };
        filter_forward<kRun>(recursion_, column_, {0, size}, is_gap, log_det);
      }
      Sums<V> part = std::exchange(column_[0].sums, {});
      part.log_det = log_det[0];
      part.peak = part.squares;
      total += part;
      if (tile_.has_residuals() && start >= 0) tile_.write(start, size);
      poller.tick(size * order_ * (recursion().is_steady() ? 1 : order_));
    }
    return total;
  }

 private:
  Index order_;
  Tile<V>& tile_;
  std::array<Recursion, 1> recursion_;
  std::array<TileColumn<V, Order, Space>, 1> column_;
};

}  // namespace tsextend
