#include "cycle/model/regressors.hpp"

#include <algorithm>
#include <utility>

namespace tsextend {

// A regressor must keep 1e-7 of its norm, which is the usual tolerance of regression software. It
// must also keep more than the rounding of its stored values. Single precision can be inferred
// wrongly, so it counts only up to 1e-4.
StandardRegressor::StandardRegressor(std::span<const double> given) {
  Observations column{
      .count = std::ssize(given), .values = {given.begin(), given.end()}, .positions = {}};
  scale = standardise(column, /*centred=*/true);
  values = std::move(column.values);
  const double share = std::max({1e-7, std::min(4 * relative_rounding(given) * scale.largest, 1e-4),
                                 0x1p-50 * scale.largest});
  least = share * share * static_cast<double>(given.size());
}

void add_regressors(const Regressors& regressors, OrthonormalColumns& baseline) {
  for (const std::vector<double>& given : regressors) {
    const StandardRegressor regressor(given);
    std::ranges::copy(regressor.values, baseline.next());
    baseline.add(regressor.least);
    check_interrupt();
  }
}

}  // namespace tsextend
