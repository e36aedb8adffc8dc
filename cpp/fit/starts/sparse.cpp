#include "fit/starts/sparse.hpp"

#include <algorithm>
#include <cmath>

#include "fit/likelihood/polynomial.hpp"

namespace tsextend {
namespace {

// Scans the coefficients 1 - 2^(-k / 2) and their negatives, until the memory of the model is
// longer than the series.
double best_first_order(Likelihood& likelihood) {
  const double longest = 2 * std::log2(static_cast<double>(likelihood.series().length()));
  std::vector<double> points;
  for (const double sign : {1, -1}) {
    for (int k = 1; k <= longest; ++k)
      points.push_back(point_of({-sign * (1 - std::exp2(-k / 2.0))}, {})[0]);
  }
  std::vector<double> costs(points.size());
  likelihood.evaluate(ArmaMap({1, 0}, likelihood.series()), points.data(), costs);
  return points[std::ranges::min_element(costs) - costs.begin()];
}

// Every k-th value of an AR process has the inverse roots z^k. Of the k roots that undo this, the
// one nearest the positive axis is taken, or the real one for a negative z and an odd k.
Polynomial undo_thinning(const Polynomial& thinned, Index step) {
  Polynomial ar;
  const double exponent = 1 / static_cast<double>(step);
  for (const Root z : inverse_roots(thinned)) {
    if (std::abs(z.imag()) < 1e-6) {
      const double size = std::pow(std::abs(z), exponent);
      add_root(ar, step % 2 == 1 ? std::copysign(size, z.real()) : size, false);
    } else if (z.imag() > 0) {
      add_root(ar, std::pow(z, exponent), true);
    }
  }
  ar.resize(thinned.size());
  return ar;
}

}  // namespace

void SparseStarts::begin(Likelihood& likelihood) {
  const StandardSeries& series = likelihood.series();
  usual_step_ = 1;
  if (2 * series.adjacent_pairs >= series.observed) return;
  without_gaps_.values.clear();
  std::vector<Index> steps;
  Index last = 0;
  polling_for(series.length(), [&](Index t) {
    if (std::isnan(series.values[t])) return;
    without_gaps_.values.push_back(series.values[t]);
    if (t > 0) steps.push_back(t - last);
    last = t;
  });
  without_gaps_.observed = series.observed;
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  usual_step_ = *middle;
  regression_.begin(without_gaps_);
  first_order_ = best_first_order(likelihood);
}

void SparseStarts::add(Orders orders, std::vector<Point>& starts) {
  if (usual_step_ == 1 || orders.p == 0) return;
  starts.emplace_back(orders.size()).front() = first_order_;
  if (orders.p == 1) return;
  const Polynomial thinned = ar_polynomial(regression_.estimate({orders.p, 0}));
  starts.push_back(
      point_of(undo_thinning(thinned, usual_step_), std::vector<double>(orders.size() - orders.p)));
}

}  // namespace tsextend
