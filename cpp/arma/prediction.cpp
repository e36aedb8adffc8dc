// Conditional means and variances of series with gaps.
#include <algorithm>

#include "arma/arma.hpp"
#include "arma/conditional/conditioner.hpp"
#include "arma/lanes/groups.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

namespace {

void predict_in(const StateSpace& space, const SeriesView& x, double* mean, double* variance) {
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
      polling_for(count * m, [&](Index i) { mean[first * m + i] = space.process.mean(); });
      conditioner.apply(first, count, mean + first * m, variance + first * m);
      polling_for(count * m, [&](Index i) { variance[first * m + i] *= scale; });
    }
  });
}

}  // namespace

void predict(const Models& models, const SeriesView& x, double* mean, double* variance) {
  if (const Model* shared = models.shared()) {
    predict_in(StateSpace(*shared), x, mean, variance);
    return;
  }
  const Index m = x.length();
  const auto alone = [&](Index row, const Model&, RowSpaces& spaces) {
    const StateSpace& space = *spaces.at(row);
    models.naming(row, [&] { return space.process.covariance_scale(); });
    predict_in(space, x.only(row), mean + row * m, variance + row * m);
  };
  const auto without_model = [&](Index row) {
    std::fill_n(mean + row * m, m, kMissing);
    std::fill_n(variance + row * m, m, kMissing);
  };
  for_each_row(models, {m, nullptr, alone, without_model});
}

}  // namespace tsextend
