#include "cycle/checks/groups.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"

namespace tsextend {
namespace {

// The fewest degrees of freedom from which a variance is estimated.
constexpr double kFewestDegrees = 3;

}  // namespace

void GroupCheck::fit_own_cycles(const CommonCycle& common) {
  const Design& design = common.design;
  own_residuals_.assign(common.residuals, common.residuals + design.size());
  const Index own_layers = design.parts.first_regressor;
  // The columns that all groups share take their degrees of freedom in proportion to the groups'
  // sizes.
  const double per_value =
      static_cast<double>(common.shared_columns) / static_cast<double>(design.size());
  pools_.assign(1, {});
  pool_of_.clear();
  for (const IndexRange& group : design.sampling.groups) {
    columns_.reset(group.size());
    for (Index j = 0; j < common.count; ++j) {
      std::copy_n(common.columns + j * design.size() + group.begin, group.size(), columns_.next());
      columns_.add(1e-10 / static_cast<double>(design.size()));
    }
    double* residuals = &own_residuals_[group.begin];
    columns_.remove_from(residuals);
    const auto degrees =
        std::max(0.0, static_cast<double>(group.size() - own_layers - columns_.count()) -
                          per_value * static_cast<double>(group.size()));
    pool_of_.push_back(degrees < kFewestDegrees ? 0 : std::ssize(pools_));
    Pool& pool = degrees < kFewestDegrees ? pools_.front() : pools_.emplace_back();
    pool.terms += static_cast<double>(columns_.count());
    pool.degrees += degrees;
    pool.own_squares += sum_of_squares(residuals, group.size());
  }
}

// Each group is weighted by its precision, or a noisy group would spoil the fit to a quiet one.
// Returns the rank of the fit.
Index GroupCheck::fit_common_cycle(const CommonCycle& common) {
  const Design& design = common.design;
  const std::vector<IndexRange>& groups = design.sampling.groups;
  const Index n = design.size();
  weights_.resize(n);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    Pool& pool = pools_[pool_of_[g]];
    // A group without any noise, such as one of zero counts, says nothing about a variance.
    if (!(pool.own_squares > 1e-12)) pool.degrees = 0;
    const bool counts = pool.degrees >= kFewestDegrees;
    std::fill_n(&weights_[groups[g].begin], groups[g].size(),
                counts ? std::sqrt(pool.degrees / pool.own_squares) : 0);
  }
  const auto weigh = [&](const double* from, double* to) {
    for (Index i = 0; i < n; ++i) to[i] = weights_[i] * from[i];
  };
  columns_.reset(n);
  for (Index j = 0; j < common.count; ++j) {
    weigh(common.columns + j * design.size(), columns_.next());
    columns_.add(1e-10);
  }
  weighted_.resize(n);
  weigh(common.residuals, weighted_.data());
  columns_.remove_from(weighted_.data());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const auto [begin, end] = groups[g];
    if (weights_[begin] == 0) continue;
    pools_[pool_of_[g]].common_squares +=
        sum_of_squares(&weighted_[begin], end - begin) / (weights_[begin] * weights_[begin]);
  }
  return columns_.count();
}

GroupComparison GroupCheck::compare(const CommonCycle& common) {
  if (common.design.sampling.groups.size() < 2) return {};
  fit_own_cycles(common);
  const auto shared_terms = static_cast<double>(fit_common_cycle(common));
  std::erase_if(pools_, [](const Pool& pool) { return pool.degrees < kFewestDegrees; });
  double terms = 0;
  for (const Pool& pool : pools_) terms += pool.terms;
  if (terms <= shared_terms) return {};
  GroupComparison result{.degrees = terms - shared_terms};
  for (const Pool& pool : pools_) {
    const double added = pool.terms * result.degrees / terms;
    result.statistic += chi_squared_at(
        added_terms_score(pool.common_squares, pool.own_squares, added, pool.degrees), added);
    result.excess += pool.common_squares - pool.own_squares * (1 + added / pool.degrees);
  }
  return result;
}

GroupComparison GroupCheck::compare(const WaveFit& common) {
  const Design& design = common.design();
  return compare({design, common.column(0), design.columns(), common.residuals.data(),
                  design.baseline().layers() - design.parts.first_regressor});
}

}  // namespace tsextend
