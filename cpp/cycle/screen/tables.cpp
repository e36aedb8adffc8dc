#include "cycle/screen/tables.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cycle/power/grid_equations.hpp"
#include "cycle/screen/bounds.hpp"

namespace tsextend {
namespace {

constexpr Index kMostPanelBytes = Index{1} << 25;

// Products run two to a cycle, and so are cheaper than the operations of a transform.
constexpr double kProductCost = 0.8;

std::optional<LaneSumShape> quicker_transforms(const Design& design, bool is_weighted) {
  if (!design.trials.is_grid()) return std::nullopt;
  const Index degrees = design.sampling.trend + 1;
  const Index groups = std::ssize(design.sampling.groups);
  const Index whole = is_weighted ? (groups == 1 ? 2 : 3) : 1;
  const Index by_group = is_weighted ? degrees : 0;
  const LaneSumShape shape =
      plan_lane_sums(design.trials.count, design.harmonics * (whole + by_group * groups),
                     design.harmonics * (whole + by_group) * design.size(), is_weighted);
  const Index rows = Panel::rows_per_frequency(design, is_weighted) + by_group * design.columns();
  const double products =
      static_cast<double>(rows * design.size()) * static_cast<double>(design.trials.count);
  return shape.cost < kProductCost * products ? std::optional(shape) : std::nullopt;
}

}  // namespace

double screen_nanoseconds(Index size, Index frequencies, Index harmonics, bool is_grid) {
  const auto n = static_cast<double>(size);
  const auto count = static_cast<double>(frequencies);
  const double products = 0.06 * n * count;
  return 8 + static_cast<double>(harmonics) *
                 (is_grid ? std::min(products, 2 * (n + count)) : products);
}

double table_bytes(Index size, Index frequencies, Index harmonics, bool is_grid) {
  const auto count = static_cast<double>(frequencies);
  const double panels = 8 * static_cast<double>(harmonics * size) *
                        (is_grid && size > 32 ? std::min(count, 64.0) : count);
  return std::min<double>(panels, kMostPanelBytes) +
         4 * count * static_cast<double>(packed(2 * harmonics, 0) + 2) +
         48 * static_cast<double>(size * harmonics);
}

void ScreenTables::factor_grid(const LaneSums& transforms) {
  const Index count = design.trials.count;
  const Index columns = design.columns();
  const Index each = metric == nullptr ? 1 : packed(columns, 0);
  const bool has_lag = metric != nullptr && metric->has_lag();
  // The plain metric's draws come as they are whitened, and not transposed back.
  const double scale = metric != nullptr && metric->is_plain() ? metric->scale()[0] : 1;
  const double limit = design.least_amplification() * (has_lag             ? 2e4
                                                       : metric == nullptr ? 16
                                                                           : 256);
  const double error = transforms.error() + static_cast<double>(columns + 6) * kSingleRounding;
  const double of_trend = has_lag ? 0 : detrending_error(design.sampling.trend);
  factors.reserve(count * each);
  margins.resize(ceil_div(count, kBoundedTogether));
  GridEquations grid(design, has_lag);
  grid.start({metric == nullptr ? &design.plain : metric, nullptr});
  for (Index first = 0; first < count; first += kDoubleLanes) {
    const Doubles amplification = grid.solve(first).amplification;
    for (Index i = 0; i < std::min<Index>(kDoubleLanes, count - first); ++i) {
      float* out = &factors[(first + i) * each];
      if (!(amplification[i] < limit)) {
        by_products.push_back(first + i);
        std::fill_n(out, each, 0);
        continue;
      }
      const double gain = transforms.gain((first + i) % transforms.chunk());
      for (Index j = 0; j < each; ++j) {
        const double entry = metric == nullptr ? 1 : grid.equations().gram(0, j)[i];
        out[j] = static_cast<float>(entry * gain * scale);
      }
      // The moduli of the values sum to at most 1, and each harmonic has one complex sum.
      const double margin = (error * gain + of_trend) *
                            std::sqrt(amplification[i] * static_cast<double>(design.harmonics));
      float& largest = margins[(first + i) / kBoundedTogether];
      largest = std::max(largest, static_cast<float>(margin));
    }
  }
}

ScreenTables::ScreenTables(const Design& design, const Metric* metric)
    : design(design), metric(metric) {
  const bool is_weighted = metric == nullptr;
  if (const auto shape = quicker_transforms(design, is_weighted)) {
    factor_grid(sums.emplace(design, is_weighted ? design.columns() : design.harmonics, *shape));
  } else {
    by_products.resize(design.trials.count);
    std::iota(by_products.begin(), by_products.end(), 0);
  }
  const Index capacity = Panel::capacity(design, is_weighted);
  const Index bytes = capacity * Panel::rows_per_frequency(design, is_weighted) * design.size() * 4;
  const Index budget = kMostPanelBytes / (!is_weighted && metric->has_lag() ? 4 : 1);
  LocalBasis basis;
  for (std::span<const Index> rest = by_products;
       !rest.empty() && std::ssize(panels) * bytes < budget;) {
    const Index size = std::min(capacity, std::ssize(rest));
    panels.emplace_back().build(design, metric, rest.first(size), basis);
    rest = rest.subspan(size);
  }
}

}  // namespace tsextend
