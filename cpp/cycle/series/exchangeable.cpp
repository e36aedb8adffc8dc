#include "cycle/series/exchangeable.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/simd/dot.hpp"

namespace tsextend {

bool NullFit::fit(const SharedDesign& shared, const double* values, const double* precisions,
                  double rounding) {
  const Sampling& sampling = shared.design.sampling;
  z.resize(sampling.size());
  metric = &shared.design.plain;
  if (shared.red) {
    rung = shared.red->choose(sampling, values, z.data());
    metric = &shared.red->metric(rung);
  } else if (precisions != nullptr) {
    weighted_.set_weighted(sampling, precisions);
    metric = &weighted_;
  }
  metric->whiten(values, z.data());
  const double before = dot(z.data(), z.data(), sampling.size());
  double squares = metric->remove_baseline(sampling, z.data());
  if (squares < before / 4) squares = metric->remove_baseline(sampling, z.data());
  norm = std::sqrt(squares);
  const bool is_left = norm > 1e-14 * std::sqrt(before) + 2 * rounding;
  const double factor = is_left ? 1 / norm : 0;
  for (double& each : z) each *= factor;
  return is_left;
}

void ExchangeableCycle::set(std::shared_ptr<SharedDesign> design, const NullFit& null,
                            const double* own_precisions) {
  shared = std::move(design);
  const Index n = sampling().size();
  rung = null.rung;
  residuals = null.z;
  if (own_precisions != nullptr) {
    precisions.assign(own_precisions, own_precisions + n);
    null.metric->colour(null.z.data(), residuals.data());
  }
  group_of.clear();
  const std::vector<Stretch>& groups = sampling().groups;
  for (std::size_t group = 0; groups.size() > 1 && group < groups.size(); ++group) {
    group_of.resize(groups[group].end, group);
  }
  floats.reserve((precisions.empty() ? 2 : 4) * (n + kTablePadding));
  const auto keep = [&](Narrow row, auto value) {
    float* out = narrow(row);
    for (Index i = 0; i < n; ++i) out[i] = static_cast<float>(value(i));
    std::fill_n(out + n, kTablePadding, 0);
  };
  keep(kNumbers, [](Index i) { return i; });
  const std::vector<double>& scale = null.metric->scale();
  keep(kResiduals, [&](Index i) { return null.z[i] * (precisions.empty() ? 1 : scale[i]); });
  if (precisions.empty()) return;
  keep(kWeights, [&](Index i) { return scale[i] * scale[i]; });
  keep(kConstant, [&](Index i) { return scale[i] * null.metric->baseline(0)[i]; });
}

std::uint32_t* Arranger::items(const ExchangeableCycle& series) {
  return items_.reserve(series.sampling().size());
}

const NullFit& Arranger::fit_permuted(const ExchangeableCycle& series) {
  if (series.group_of.empty()) return fit(series, items_.data());
  const Sampling& sampling = series.sampling();
  next_.resize(sampling.groups.size());
  std::ranges::transform(sampling.groups, next_.begin(), &Stretch::begin);
  std::uint32_t* grouped = grouped_.reserve(sampling.size());
  for (Index i = 0; i < sampling.size(); ++i)
    grouped[next_[series.group_of[items_[i]]]++] = items_[i];
  return fit(series, grouped);
}

// Its digits, in the factorial number system of each group, are the swaps of a shuffle.
const NullFit& Arranger::fit_numbered(const ExchangeableCycle& series, Index number) {
  std::uint32_t* own = items(series);
  std::iota(own, own + series.sampling().size(), 0);
  for (const Stretch& group : series.sampling().groups) {
    for (Index i = 1; i < group.size(); number /= ++i) {
      std::swap(own[group.begin + i], own[group.begin + i - number % (i + 1)]);
    }
  }
  return fit(series, own);
}

const NullFit& Arranger::fit(const ExchangeableCycle& series, const std::uint32_t* items) {
  const Index n = series.sampling().size();
  double* values = values_.reserve(2 * n);
  double* beside = values + n;
  for (Index i = 0; i < n; ++i) values[i] = series.residuals[items[i]];
  for (Index i = 0; i < std::ssize(series.precisions); ++i) beside[i] = series.precisions[items[i]];
  if (series.shared->red) {
    series.shared->red->metric(series.rung).colour(values, beside);
    values = beside;
  }
  null_.fit(*series.shared, values, series.precisions.empty() ? nullptr : beside, 0);
  return null_;
}

}  // namespace tsextend
