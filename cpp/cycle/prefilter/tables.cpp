#include "cycle/prefilter/tables.hpp"

#include <algorithm>
#include <cmath>

#include "cycle/periodogram/grid_equations.hpp"
#include "cycle/prefilter/bounds.hpp"

namespace tsextend {
namespace {

// At most 32 MB of panels are kept.
constexpr Index kMostPanelBytes = Index{1} << 25;

// A processor does two multiply-adds in a cycle, so one costs less than the average operation of an
// FFT.
constexpr double kProductCost = 0.8;

// Returns the shape of the non-uniform FFT, unless direct products are quicker. If draws have their
// own weights, the weights and each layer of the baseline need transforms too.
std::optional<NufftShape> quicker_transforms(const ColumnSource& source) {
  const Design& design = source.design;
  if (!design.trials.is_grid()) return std::nullopt;
  const bool is_weighted = source.has_own_weights;
  const Index of_all = is_weighted ? (design.has_one_intercept() ? 2 : 3) : 1;
  const Index layers = is_weighted ? design.baseline().layers() : 0;
  const Index transforms = is_weighted ? SumLayout(design).count() : design.harmonics;
  const NufftShape shape = plan_nufft(
      design.trials.count, transforms, design.harmonics * (of_all + layers) * design.size(),
      is_weighted ? CellDensity::kTwice : CellDensity::kOneAndAHalf);
  const Index rows = source.rows_per_frequency() + layers * design.columns();
  const double products =
      static_cast<double>(rows * design.size()) * static_cast<double>(design.trials.count);
  return shape.cost < kProductCost * products ? std::optional(shape) : std::nullopt;
}

}  // namespace

double prefilter_nanoseconds(Index size, Index frequencies, Index harmonics, bool is_grid) {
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

void PrefilterTables::factor_grid(const LaneNufft& transforms) {
  const Index count = design.trials.count;
  const Index columns = design.columns();
  const bool is_weighted = source.has_own_weights;
  const Index each = is_weighted ? 1 : packed(columns, 0);
  // Draws with equal errors arrive as z, and not as W'z, so the factors take on the scale of W.
  const double scale = is_weighted ? 1 : design.uniform.scale()[0];
  // The margin grows as the square root of the variance inflation, or in proportion to it if draws
  // have their own weights. So these limits keep it within 16 times its least.
  const double limit = design.least_inflation() * (is_weighted ? 16 : 256);
  // The product with L^-1 rounds once for each column, and six times for the conversion of the
  // factor, the squares, their sum and the square root.
  const double error = transforms.error() + static_cast<double>(columns + 6) * kSingleRounding;
  const double of_trend = detrending_error(design.refitted_layers());
  factors.reserve(count * each);
  margins.resize(ceil_div(count, kBoundedTogether));
  GridEquations grid(design);
  grid.start({&design.uniform, nullptr});
  for (Index first = 0; first < count; first += kDoubleLanes) {
    const Doubles variance_inflation = grid.solve(first).variance_inflation;
    for (Index i = 0; i < std::min<Index>(kDoubleLanes, count - first); ++i) {
      float* out = &factors[(first + i) * each];
      if (const bool is_tried = design.is_tried(first + i);
          !is_tried || !(variance_inflation[i] < limit)) {
        if (is_tried) by_products.push_back(first + i);
        std::fill_n(out, each, 0);
        continue;
      }
      const double gain = transforms.gain((first + i) % transforms.chunk());
      for (Index j = 0; j < each; ++j) {
        const double entry = is_weighted ? 1 : grid.equations().gram(0, j)[i];
        out[j] = static_cast<float>(entry * gain * scale);
      }
      // The sizes of the coefficients sum to at most 1, so each harmonic's complex sum is off by at
      // most error x gain. L^-1 magnifies that by at most the square root of the variance
      // inflation.
      const double margin =
          (error * gain + of_trend) *
          std::sqrt(variance_inflation[i] * static_cast<double>(design.harmonics));
      float& largest = margins[(first + i) / kBoundedTogether];
      largest = std::max(largest, static_cast<float>(margin));
    }
  }
}

PrefilterTables::PrefilterTables(const Design& design, bool has_own_weights)
    : design(design), source{design, has_own_weights} {
  if (const auto shape = quicker_transforms(source)) {
    const Index multiples = source.has_own_weights ? design.columns() : design.harmonics;
    factor_grid(nufft.emplace(design, multiples, *shape));
  } else {
    for (Index i = 0; i < design.trials.count; ++i) {
      if (design.is_tried(i)) by_products.push_back(i);
    }
  }
  const Index capacity = source.panel_capacity();
  const Index bytes = capacity * source.rows_per_frequency() * design.size() * 4;
  SinusoidBasis basis;
  for (std::span<const Index> rest = by_products;
       !rest.empty() && std::ssize(panels) * bytes < kMostPanelBytes;) {
    const Index size = std::min(capacity, std::ssize(rest));
    panels.emplace_back().build(source, rest.first(size), basis);
    rest = rest.subspan(size);
  }
}

}  // namespace tsextend
