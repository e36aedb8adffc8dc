// Conditional means and variances of series with gaps.
#include <algorithm>

#include "arma/arma.hpp"
#include "arma/conditional/conditioner.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

void predict(const Model& model, const SeriesView& x, double* mean, double* variance) {
  const StateSpace space(model);
  const double scale = space.process.covariance_scale();
  const Index m = x.length();
  const Index group = Smoother::group_size(m);
  const auto per_series = static_cast<double>(m * (space.order + 4));
  const Workload load{ceil_div(x.count(), group), 2 * per_series * static_cast<double>(x.count()),
                      16 * per_series};
  parallel(load, [&](Tasks& tasks) {
    Conditioner conditioner(space, x);
    while (const auto task = tasks.next()) {
      const Index first = *task * group;
      const Index count = std::min(group, x.count() - first);
      paced_for(count * m, [&](Index i) { mean[first * m + i] = model.mean; });
      conditioner.apply(first, count, mean + first * m, variance + first * m);
      paced_for(count * m, [&](Index i) { variance[first * m + i] *= scale; });
    }
  });
}

}  // namespace tsextend
