#include "cycle/checks/groups.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"

namespace tsextend {
namespace {

// The fewest degrees of freedom from which a variance is estimated.
constexpr double kFewestDegrees = 3;

}  // namespace

void GroupCheck::fit_own_cycles(const WaveFit& common) {
  const Design& design = common.design();
  own_residuals_ = common.residuals;
  pools_.assign(1, {});
  pool_of_.clear();
  for (const IndexRange& group : design.sampling.groups) {
    columns_.reset(group.size());
    for (Index j = 0; j < design.columns(); ++j) {
      std::copy_n(common.column(j) + group.begin, group.size(), columns_.next());
      columns_.add(1e-10 / static_cast<double>(design.size()));
    }
    double* residuals = &own_residuals_[group.begin];
    columns_.remove_from(residuals);
    const auto degrees = static_cast<double>(
        std::max<Index>(0, group.size() - design.baseline().layers() - columns_.count()));
    pool_of_.push_back(degrees < kFewestDegrees ? 0 : std::ssize(pools_));
    Pool& pool = degrees < kFewestDegrees ? pools_.front() : pools_.emplace_back();
    pool.terms += static_cast<double>(columns_.count());
    pool.degrees += degrees;
    pool.own_squares += sum_of_squares(residuals, group.size());
  }
}

// Each group is weighted by its precision, or a noisy group would spoil the fit to a quiet one.
// Returns the rank of the fit.
Index GroupCheck::fit_common_cycle(const WaveFit& common) {
  const Design& design = common.design();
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
  for (Index j = 0; j < design.columns(); ++j) {
    weigh(common.column(j), columns_.next());
    columns_.add(1e-10);
  }
  weighted_.resize(n);
  weigh(common.residuals.data(), weighted_.data());
  columns_.remove_from(weighted_.data());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const auto [begin, end] = groups[g];
    if (weights_[begin] == 0) continue;
    pools_[pool_of_[g]].common_squares +=
        sum_of_squares(&weighted_[begin], end - begin) / (weights_[begin] * weights_[begin]);
  }
  return columns_.count();
}

GroupComparison GroupCheck::compare(const WaveFit& common) {
  if (common.design().sampling.groups.size() < 2) return {};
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

}  // namespace tsextend
