#include "cycle/series/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace tsextend {

bool BaselineFit::fit(const Whitening& given, const double* values, double rounding) {
  whitening_ = &given;
  z.resize(given.size());
  whitening().whiten(values, z.data());
  const double before = sum_of_squares(z.data(), std::ssize(z));
  double squares = whitening().remove_baseline(z.data());
  // If the baseline explains most of the values, one pass leaves some of it behind as rounding.
  if (squares < before / 4) squares = whitening().remove_baseline(z.data());
  norm = std::sqrt(squares);
  const bool has_residuals = norm > 1e-14 * std::sqrt(before) + 2 * rounding;
  const double factor = has_residuals ? 1 / norm : 0;
  for (double& each : z) each *= factor;
  return has_residuals;
}

void ExchangeableResiduals::set(const std::shared_ptr<SharedDesign>& of_series,
                                const BaselineFit& fit,
                                const std::vector<double>& own_inverse_errors) {
  shared = of_series;
  const Index n = design().size();
  const bool is_weighted = noise().has_own_weights();
  residuals = fit.z;
  block_of.clear();
  if (design().blocks.size() > 1) block_of = block_numbers(design().blocks);
  floats.reserve((is_weighted ? 4 : 2) * (n + kTablePadding));
  const auto keep = [&](Array array, auto value) {
    float* out = single(array);
    for (Index i = 0; i < n; ++i) out[i] = static_cast<float>(value(i));
    std::fill_n(out + n, kTablePadding, 0);
  };
  keep(kNumbers, [](Index i) { return static_cast<std::int32_t>(i); });
  const std::vector<double>& scale = fit.whitening().scale();
  keep(kResiduals, [&](Index i) { return fit.z[i] * (is_weighted ? scale[i] : 1); });
  if (!is_weighted) return;
  keep(kWeights, [&](Index i) { return scale[i] * scale[i]; });
  keep(kIntercepts, [&](Index i) { return scale[i] * fit.whitening().baseline()[0][i]; });
  inverse_errors = own_inverse_errors;
  fit.whitening().colour(fit.z.data(), residuals.data());
}

const std::uint32_t* ResidualPermuter::in_blocks(const ExchangeableResiduals& series) {
  if (!series.has_blocks()) return items_.data();
  const Design& design = series.design();
  std::uint32_t* in_blocks = in_blocks_.reserve(design.size());
  sorter_.sort(
      design.blocks, series.block_of.data(), [&](Index i) { return items_[i]; },
      [&](Index position, std::uint32_t item) { in_blocks[position] = item; });
  return in_blocks;
}

// The digits of the number, in the factorial number system of each block in turn, are the swaps of
// a Fisher-Yates shuffle.
const BaselineFit& ResidualPermuter::fit_numbered(const ExchangeableResiduals& series,
                                                  Index number) {
  std::uint32_t* own = items(series);
  std::iota(own, own + series.design().size(), 0);
  for (const IndexRange block : series.design().blocks) {
    for (Index i = 1; i < block.size(); number /= ++i)
      std::swap(own[block.begin + i], own[block.begin + i - number % (i + 1)]);
  }
  return fit(series, own);
}

const BaselineFit& ResidualPermuter::fit(const ExchangeableResiduals& series,
                                         const std::uint32_t* items) {
  const Index n = series.design().size();
  double* permuted = values_.reserve(2 * n);
  double* inverse_errors = permuted + n;
  for (Index i = 0; i < n; ++i) permuted[i] = series.residuals[items[i]];
  for (Index i = 0; i < std::ssize(series.inverse_errors); ++i)
    inverse_errors[i] = series.inverse_errors[items[i]];
  fit_.fit(series.noise(), permuted, inverse_errors, 0);
  return fit_;
}

}  // namespace tsextend
