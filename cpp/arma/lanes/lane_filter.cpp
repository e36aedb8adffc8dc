#include "arma/lanes/lane_filter.hpp"

#include <algorithm>
#include <optional>

#include "arma/kalman/tile_filter.hpp"
#include "arma/lanes/schur.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Gives up at a gap, or once the covariance matrix may be so ill-conditioned that the result would
// have under ten digits. The product of (1 + |partial|) / (1 - |partial|) measures that (Cybenko,
// "The numerical stability of the Levinson-Durbin algorithm", 1980).
template <int Order>
std::optional<Sums<Doubles>> by_schur(const LaneSpace& space, Tile<Doubles>& tile,
                                      const FilterInput& input) {
  constexpr double kWorstCondition = 1e6;
  constexpr double kNegligiblePartial = 1e-11;
  constexpr Index kRun = 16;  // a product of so many variances cannot overflow
  const Index m = input.x->length();
  const bool keep_residuals = input.residuals != nullptr;
  SchurFilter<Order> filter(space);
  Sums<Doubles> sums{.observed = splat<Doubles>(static_cast<double>(m))};
  Doubles growth = splat<Doubles>(1.0);
  bool is_settled = false;
  Poller poller;
  for (Index start = 0; start < m; start += kTileLength, poller.tick(kTileLength * space.order)) {
    const Index size = std::min(kTileLength, m - start);
    if (tile.read(start, size)) return std::nullopt;
    Doubles* values = tile.values();
    Doubles squares{};
    Index t = 0;
    while (t < size && !is_settled) {
      Doubles determinant = splat<Doubles>(1.0);
      for (const Index end = std::min(t + kRun, size); t < end; ++t) {
        const auto step = filter.step(values[t]);
        squares = mul_add(step.error * step.inverse, step.error, squares);
        determinant *= step.variance;
        growth = mul_add(growth, abs(step.partial), growth);
        if (keep_residuals) values[t] = step.error * sqrt(step.inverse);
      }
      sums.log_det += log_lanes(determinant);
      is_settled = filter.is_within(kNegligiblePartial);
      if (is_settled) filter.settle();
    }
    if (any(~(growth * growth * space.covariances[0] < filter.variance() * kWorstCondition))) {
      return std::nullopt;
    }
    if (t < size) {
      sums.log_det += log_lanes(filter.variance()) * static_cast<double>(size - t);
      const Doubles inverse_deviation = 1.0 / sqrt(filter.variance());
      for (; t < size; ++t) {
        values[t] = filter.step_settled(values[t]) * inverse_deviation;
        squares = mul_add(values[t], values[t], squares);
      }
    }
    sums.squares += squares;
    if (keep_residuals) tile.write(start, size);
  }
  return sums;
}

template <int Order>
Sums<Doubles> by_factors(const LaneSpace& space, Tile<Doubles>& tile, const FilterInput& input) {
  const Index m = input.x->length();
  Filter<Doubles, Order, LaneSpace> filter(space, input.residuals != nullptr);
  Sums<Doubles> sums;
  Poller poller;
  for (Index start = 0; start < m; start += kTileLength) {
    const Index size = std::min(kTileLength, m - start);
    tile.read(start, size);
    sums += filter.run(tile.values(), size, true);
    if (input.residuals != nullptr) tile.write(start, size);
    poller.tick(size * space.order * space.order);
  }
  return sums;
}

}  // namespace

Sums<Doubles> filter_lanes(LaneGroup& group, const FilterInput& input) {
  Tile<Doubles> tile(group.mean, group.scale, input);
  for (int lane = 0; lane < kDoubleLanes; ++lane) tile.origin(lane) = {group.rows[lane], 0};
  LaneSpace& space = group.space;
  return with_order(space.order, [&](auto order) {
    space.find_covariances();
    if (const auto sums = by_schur<order>(space, tile, input)) return *sums;
    space.find_stationary();
    return by_factors<order>(space, tile, input);
  });
}

}  // namespace tsextend
